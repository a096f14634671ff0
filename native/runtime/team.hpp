#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>

#include "runtime/types.hpp"

namespace sparsepath {

class Crew;

/**
 * The threads of one fit, and its cancellation flag.
 *
 * Callers cut work into tasks by the problem's shape alone and combine the results in task order,
 * so the number of threads never changes a bit of the answer. Helpers start on first use, and
 * work while the process's budget has room for them.
 */
class Team {
 public:
  Team(Index threads, const std::atomic<bool>& cancelled);
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team();

  /** Throws once the fit has been cancelled. Other fits may take their turn here. */
  void checkCancelled() const;

  /** Waits for another fit. That one may be paused, so any other way to wait could deadlock. */
  void waitUntil(const std::function<bool()>& isReady) const;

  /** Takes a mutex that fits share, by `waitUntil`. */
  [[nodiscard]] std::unique_lock<std::mutex> lock(std::mutex& mutex) const;

  /** Calls task(0) to task(count - 1), in any order. Tasks must not call `run`. */
  template <class Task>
  void run(Index count, const Task& task) {
    if (count > 1 && threads_ > 1) {
      share(count, &task,
            [](const void* erased, Index index) { (*static_cast<const Task*>(erased))(index); });
      return;
    }
    for (Index index = 0; index < count; ++index) {
      checkCancelled();
      task(index);
    }
  }

  /** Calls task(range) on pieces of `items` items, each of which reads `itemCost` numbers. */
  template <class Task>
  void split(Index items, double itemCost, const Task& task) {
    const Index parts = std::min(ceilDiv(items, kUnit), tasksFor(itemCost * items, kMostTasks));
    if (parts == 1) {
      checkCancelled();
      task(Range{0, items});
      return;
    }
    run(parts, [&](Index part) { task(pieceOf(items, parts, part, kUnit)); });
  }

  /** How many tasks a job that reads `cost` numbers is worth. */
  static Index tasksFor(double cost, Index most) {
    return std::clamp(static_cast<Index>(cost / kTaskCost), Index{1}, most);
  }

 private:
  using Invoke = void (*)(const void*, Index);

#ifdef __SANITIZE_THREAD__
  // Small problems are shared among threads too, so that their races show.
  static constexpr double kTaskCost = 256;
#else
  static constexpr double kTaskCost = 32768;
#endif
  static constexpr Index kMostTasks = 1024;
  static constexpr Index kUnit = 4;

  void share(Index count, const void* task, Invoke invoke);

  Index threads_;
  const std::atomic<bool>& cancelled_;
  std::unique_ptr<Crew> crew_;
};

}  // namespace sparsepath
