#include "runtime/team.hpp"

#include <system_error>
#include <utility>

#include "runtime/error.hpp"

namespace sparsepath {
namespace {

constexpr std::uint64_t kBackUnit = std::uint64_t{1} << 32;
// Waking a thread costs more than most tasks, so an idle helper polls for a while first.
constexpr Index kPollsBeforeSleep = 1 << 15;
constexpr Index kPollsPerYield = 1 << 9;

Index frontOf(std::uint64_t tasks) { return static_cast<Index>(tasks % kBackUnit); }
Index backOf(std::uint64_t tasks) { return static_cast<Index>(tasks / kBackUnit); }
bool anyLeft(std::uint64_t tasks) { return frontOf(tasks) < backOf(tasks); }

void relax(Index polls) {
  if (polls % kPollsPerYield == 0) std::this_thread::yield();
#ifdef __x86_64__
  __builtin_ia32_pause();
#endif
}

}  // namespace

Team::Team(Index threads, const std::atomic<bool>& cancelled)
    : threads_(threads), cancelled_(cancelled) {}

Team::~Team() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wake_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void Team::throwCancelled() { throw Error("ABORTED", "The fit was aborted."); }

void Team::share(Index count, const void* task, Invoke invoke) {
  startHelpers(std::min(threads_, count) - 1);
  task_ = task;
  invoke_ = invoke;
  unfinished_ = count;
  unclaimed_ = count * kBackUnit;
  if (sleepers_ > 0) {
    const std::lock_guard lock(mutex_);
    wake_.notify_all();
  }
  while (runOneTask(true)) {
  }
  for (Index polls = 1; unfinished_ > 0; ++polls) relax(polls);
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Team::startHelpers(Index wanted) {
  try {
    while (length(helpers_) < wanted) helpers_.emplace_back([this] { help(); });
  } catch (const std::system_error&) {
    // The system has no more threads to give. The answer is the same with fewer.
    threads_ = length(helpers_) + 1;
  }
}

// The owner works from the front and helpers from the back, so each tends to meet the same data
// in its own cache when a job is repeated.
bool Team::runOneTask(bool fromFront) {
  std::uint64_t tasks = unclaimed_;
  do {
    if (!anyLeft(tasks)) return false;
  } while (!unclaimed_.compare_exchange_weak(tasks, fromFront ? tasks + 1 : tasks - kBackUnit));

  const Index index = fromFront ? frontOf(tasks) : backOf(tasks) - 1;
  try {
    checkCancelled();
    invoke_(task_, index);
  } catch (...) {
    // The earliest task's error wins, as it would on one thread.
    const std::lock_guard lock(mutex_);
    if (!failure_ || index < failedTask_) {
      failure_ = std::current_exception();
      failedTask_ = index;
    }
  }
  --unfinished_;
  return true;
}

void Team::help() {
  Index polls = 0;
  while (!closing_) {
    if (runOneTask(false)) {
      polls = 0;
    } else if (++polls < kPollsBeforeSleep) {
      relax(polls);
    } else {
      std::unique_lock lock(mutex_);
      ++sleepers_;
      if (!closing_ && !anyLeft(unclaimed_)) wake_.wait(lock);
      --sleepers_;
      polls = 0;
    }
  }
}

}  // namespace sparsepath
