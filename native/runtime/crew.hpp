#pragma once

#include <condition_variable>
#include <exception>
#include <thread>

#include "runtime/team.hpp"

namespace sparsepath {

/** The helpers of a team. Each works on a spare seat, and leaves it when a fit waits for one. */
class Crew {
 public:
  using Invoke = void (*)(const void*, Index);

  Crew(const Team& team, Index mostHelpers) : team_(team), mostHelpers_(mostHelpers) {}
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  ~Crew();

  /** Calls invoke(task, k) for each k below `count`, on this thread and the helpers. */
  void share(Index count, const void* task, Invoke invoke);

 private:
  void recruit();
  bool startHelper();
  bool runOneTask(bool fromFront);
  bool awaitCall();
  void helpWhileSeated();

  const Team& team_;
  Index mostHelpers_;
  std::vector<std::thread> helpers_;

  const void* task_ = nullptr;
  Invoke invoke_ = nullptr;
  /** The unclaimed tasks: the first in the low half, one past the last in the high half. */
  std::atomic<std::uint64_t> unclaimed_{0};
  std::atomic<Index> unfinished_{0};
  /** The seats that helpers hold or have been called to. */
  std::atomic<Index> seats_{0};
  std::atomic<bool> closing_{false};

  std::mutex mutex_;
  std::condition_variable wake_;
  Index unansweredCalls_ = 0;
  std::exception_ptr failure_;
  Index failedTask_ = 0;
};

}  // namespace sparsepath
