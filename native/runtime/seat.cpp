#include "runtime/seat.hpp"

#include <utility>

namespace sparsepath {
namespace {

constexpr std::chrono::milliseconds kTurn{10};
constexpr std::chrono::seconds kLongestDelay{1};

thread_local Seat* ownSeat = nullptr;

}  // namespace

void attendToSeat() {
  if (ownSeat != nullptr) ownSeat->attend();
}

Seat::Seat(Index threads, std::atomic<bool>& cancelled, std::function<bool()> isAbandoned)
    : threads_(threads),
      cancelled_(cancelled),
      isAbandoned_(std::move(isAbandoned)),
      outer_(ownSeat) {
  budget_.raise(threads_);
  ownSeat = this;
  if (isAbandoned_) ++seatAlerts;
  sit();
}

Seat::~Seat() {
  budget_.endRaise(threads_);
  stand();
  if (isAbandoned_) --seatAlerts;
  ownSeat = outer_;
}

void Seat::attend() {
  const bool hasTurnEnded = countTime();
  if (isAbandoned_ && (hasTurnEnded || !isSeated_) && isAbandoned_()) cancelled_ = true;
  if (!isSeated_ || cancelled_ || !budget_.isShort(due_)) return;
  isSeated_ = budget_.retake(due_, cancelled_);
  countedUntil_ = Clock::now();
}

void Seat::sit() {
  isSeated_ = budget_.take(due_, cancelled_);
  countedUntil_ = Clock::now();
}

void Seat::stand() {
  countTime();
  if (std::exchange(isSeated_, false)) budget_.giveBack();
}

bool Seat::countTime() {
  if (!isSeated_) return false;
  const Clock::time_point now = Clock::now();
  served_ += now - std::exchange(countedUntil_, now);
  if (served_ - servedBeforeTurn_ < kTurn) return false;
  servedBeforeTurn_ = served_;
  due_ = now + std::min<Clock::duration>(served_, kLongestDelay);
  return true;
}

Absence::Absence() : left_(ownSeat != nullptr && ownSeat->isSeated_ ? ownSeat : nullptr) {
  if (left_ != nullptr) left_->stand();
}

Absence::~Absence() {
  if (left_ != nullptr) left_->sit();
}

}  // namespace sparsepath
