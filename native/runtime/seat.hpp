#pragma once

#include <functional>

#include "runtime/thread_budget.hpp"

namespace sparsepath {

/**
 * The place in the budget of the thread that leads a fit. Making one waits for its turn.
 *
 * Fits take turns wherever they check for cancellation. After each turn, a fit is next due when as
 * much time has passed as it has had, up to a second. So short fits overtake, and none starves.
 */
class Seat {
 public:
  /**
   * `threads` above the budget raises it. `isAbandoned`, if given, is asked on this thread once a
   * turn, and cancels the fit.
   */
  Seat(Index threads, std::atomic<bool>& cancelled, std::function<bool()> isAbandoned = {});
  Seat(const Seat&) = delete;
  Seat& operator=(const Seat&) = delete;
  ~Seat();

  void attend();

 private:
  friend class Absence;
  using Clock = ThreadBudget::Clock;

  void sit();
  void stand();
  /** Returns whether a turn has ended. */
  bool countTime();

  ThreadBudget& budget_ = ThreadBudget::instance();
  Index threads_;
  std::atomic<bool>& cancelled_;
  std::function<bool()> isAbandoned_;
  /** That of the fit whose callback started this one. */
  Seat* outer_;
  bool isSeated_ = false;
  Clock::time_point due_ = Clock::now();
  Clock::time_point countedUntil_;
  Clock::duration served_{0};
  Clock::duration servedBeforeTurn_{0};
};

/** Pauses the fit that this thread leads, if it is the turn of another. */
void attendToSeat();

/** While it lives, this thread's seat is free for others: for waits, and calls to JavaScript. */
class Absence {
 public:
  Absence();
  Absence(const Absence&) = delete;
  Absence& operator=(const Absence&) = delete;
  ~Absence();

 private:
  Seat* left_;
};

}  // namespace sparsepath
