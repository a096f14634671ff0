#include "runtime/crew.hpp"

#include <utility>

#include "runtime/cancellation.hpp"
#include "runtime/seat.hpp"
#include "runtime/thread.hpp"

namespace sparsepath {
namespace {

constexpr std::uint64_t kBackUnit = std::uint64_t{1} << 32;
// Waking a thread costs more than most tasks, so an idle helper polls for a while first.
constexpr Index kPollsBeforeSleep = 1 << 15;
constexpr Index kPollsPerYield = 1 << 9;

Index frontOf(std::uint64_t tasks) { return static_cast<Index>(tasks % kBackUnit); }
Index backOf(std::uint64_t tasks) { return static_cast<Index>(tasks / kBackUnit); }
Index countOf(std::uint64_t tasks) { return backOf(tasks) - frontOf(tasks); }

void relax(Index polls) {
  if (polls % kPollsPerYield == 0) std::this_thread::yield();
#ifdef __x86_64__
  __builtin_ia32_pause();
#endif
}

}  // namespace

Crew::~Crew() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wake_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void Crew::share(Index count, const void* task, Invoke invoke) {
  task_ = task;
  invoke_ = invoke;
  unfinished_ = count;
  unclaimed_ = count * kBackUnit;
  do {
    recruit();
  } while (runOneTask(true));
  for (Index polls = 1; unfinished_ > 0; ++polls) {
    relax(polls);
    if (polls % kPollsPerYield == 0) attendToSeat();
  }
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Crew::recruit() {
  ThreadBudget& budget = ThreadBudget::instance();
  while (seats_ < mostHelpers_ && seats_ + 1 < countOf(unclaimed_) && budget.takeSpare()) {
    const std::lock_guard lock(mutex_);
    if (seats_ == length(helpers_) && !startHelper()) {
      // The system has no more threads to give. The answer is the same with fewer.
      mostHelpers_ = length(helpers_);
      budget.giveBack();
      return;
    }
    ++seats_;
    ++unansweredCalls_;
    wake_.notify_one();
  }
}

bool Crew::startHelper() {
  try {
    helpers_.reserve(mostHelpers_);
    helpers_.push_back(startThread([this] {
      const Membership membership(team_);
      while (awaitCall()) {
        helpWhileSeated();
        ThreadBudget::instance().giveBack();
      }
    }));
    return true;
  } catch (const std::exception&) {
    return false;
  }
}

// The owner works from the front and helpers from the back, so each tends to meet the same data
// in its own cache when a job is repeated.
bool Crew::runOneTask(bool fromFront) {
  std::uint64_t tasks = unclaimed_;
  do {
    if (countOf(tasks) == 0) return false;
  } while (!unclaimed_.compare_exchange_weak(tasks, fromFront ? tasks + 1 : tasks - kBackUnit));

  const Index index = fromFront ? frontOf(tasks) : backOf(tasks) - 1;
  try {
    team_.checkCancelled();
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

/** A call is answered even when the crew closes, so that its seat goes back. */
bool Crew::awaitCall() {
  std::unique_lock lock(mutex_);
  wake_.wait(lock, [this] { return closing_ || unansweredCalls_ > 0; });
  if (unansweredCalls_ == 0) return false;
  --unansweredCalls_;
  return true;
}

void Crew::helpWhileSeated() {
  const ThreadBudget& budget = ThreadBudget::instance();
  const auto mayStay = [&] { return !closing_ && !budget.isShort(); };
  while (true) {
    for (Index polls = 1; polls < kPollsBeforeSleep && mayStay(); ++polls) {
      if (runOneTask(false)) polls = 1;
      relax(polls);
    }
    const std::lock_guard lock(mutex_);
    --seats_;
    // Tasks may have come while the owner still counted on this helper.
    if (!mayStay() || countOf(unclaimed_) == 0) return;
    ++seats_;
  }
}

}  // namespace sparsepath
