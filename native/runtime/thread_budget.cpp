#include "runtime/thread_budget.hpp"

#include "runtime/system_limits.hpp"

namespace sparsepath {

ThreadBudget& ThreadBudget::instance() {
  // Never destroyed, because worker threads may outlive static destructors.
  static ThreadBudget& budget = *new ThreadBudget(processorLimits().least());
  return budget;
}

void ThreadBudget::raise(Index seats) {
  if (seats <= size_) return;
  const std::lock_guard lock(mutex_);
  raises_.insert(seats);
  seatWaiters();
}

void ThreadBudget::endRaise(Index seats) {
  if (seats <= size_) return;
  const std::lock_guard lock(mutex_);
  raises_.erase(raises_.find(seats));
  seatWaiters();
}

bool ThreadBudget::take(Clock::time_point due, const std::atomic<bool>& cancelled) {
  Waiter waiter{due, cancelled};
  std::unique_lock lock(mutex_);
  return queue(waiter, lock);
}

bool ThreadBudget::retake(Clock::time_point due, const std::atomic<bool>& cancelled) {
  Waiter waiter{due, cancelled};
  std::unique_lock lock(mutex_);
  --taken_;
  return queue(waiter, lock);
}

bool ThreadBudget::takeSpare() {
  if (spare_.load(std::memory_order_relaxed) <= 0) return false;
  const std::lock_guard lock(mutex_);
  if (spare_ <= 0) return false;
  ++taken_;
  seatWaiters();
  return true;
}

void ThreadBudget::giveBack() {
  const std::lock_guard lock(mutex_);
  --taken_;
  seatWaiters();
}

void ThreadBudget::wakeCancelled() {
  const std::lock_guard lock(mutex_);
  for (Waiter* waiter = first_; waiter != nullptr; waiter = waiter->next) {
    if (waiter->cancelled) waiter->wake.notify_one();
  }
}

bool ThreadBudget::queue(Waiter& waiter, std::unique_lock<std::mutex>& lock) {
  Waiter** link = &first_;
  while (*link != nullptr && (*link)->due <= waiter.due) link = &(*link)->next;
  waiter.next = *link;
  *link = &waiter;
  seatWaiters();
  waiter.wake.wait(lock, [&] { return waiter.isSeated || waiter.cancelled; });
  if (waiter.isSeated) return true;

  for (link = &first_; *link != &waiter;) link = &(*link)->next;
  *link = waiter.next;
  seatWaiters();
  return false;
}

void ThreadBudget::seatWaiters() {
  const Index seats = raises_.empty() ? size_ : *raises_.rbegin();
  for (; first_ != nullptr && taken_ < seats; first_ = first_->next) {
    ++taken_;
    first_->isSeated = true;
    first_->wake.notify_one();
  }
  spare_ = seats - taken_;

  const bool wasShort = isShort();
  // When a raise has ended, anyone may have to leave.
  if (taken_ > seats) {
    earliestDue_ = Clock::time_point::min();
  } else {
    earliestDue_ = first_ != nullptr ? first_->due : Clock::time_point::max();
  }
  if (isShort() != wasShort) seatAlerts += wasShort ? -1 : 1;
}

}  // namespace sparsepath
