#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <set>

#include "runtime/types.hpp"

namespace sparsepath {

/** Positive while fits have cause to call `attendToSeat`, as when one waits for its turn. */
inline std::atomic<Index> seatAlerts{0};

/** The seats of the process. A thread computes only while it holds one. */
class ThreadBudget {
 public:
  using Clock = std::chrono::steady_clock;

  static ThreadBudget& instance();

  /** What the system and the environment allow. */
  [[nodiscard]] Index size() const { return size_; }

  /** Until `endRaise`, there are at least this many seats. Raises do not add up. */
  void raise(Index seats);
  void endRaise(Index seats);

  /** Waits for a seat. The earliest `due` is served first. False if cancelled before that. */
  bool take(Clock::time_point due, const std::atomic<bool>& cancelled);
  /** Gives a seat back and waits for one, with no moment between at which others could get it. */
  bool retake(Clock::time_point due, const std::atomic<bool>& cancelled);
  /** Takes a seat that nobody waits for, if there is one. */
  bool takeSpare();
  void giveBack();

  /** Ends the wait of the fits that have been cancelled. */
  void wakeCancelled();

  /** Whether a seat should be given up by one that is due at this time, or by default, never. */
  [[nodiscard]] bool isShort(Clock::time_point due = Clock::time_point::max()) const {
    return earliestDue_.load(std::memory_order_relaxed) < due;
  }

 private:
  /** It lives on its thread's stack, so that waiting needs no memory. */
  struct Waiter {
    Clock::time_point due;
    const std::atomic<bool>& cancelled;
    Waiter* next = nullptr;
    bool isSeated = false;
    std::condition_variable wake{};
  };

  explicit ThreadBudget(Index size) : size_(size), spare_(size) {}

  bool queue(Waiter& waiter, std::unique_lock<std::mutex>& lock);
  void seatWaiters();

  Index size_;
  std::mutex mutex_;
  std::multiset<Index> raises_;
  Index taken_ = 0;
  Waiter* first_ = nullptr;
  /** These two are for looking without the mutex. */
  std::atomic<Index> spare_;
  std::atomic<Clock::time_point> earliestDue_{Clock::time_point::max()};
};

}  // namespace sparsepath
