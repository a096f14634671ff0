#include "runtime/team.hpp"

#include "runtime/crew.hpp"
#include "runtime/error.hpp"
#include "runtime/seat.hpp"

namespace sparsepath {

Team::Team(Index threads, const std::atomic<bool>& cancelled)
    : threads_(threads), cancelled_(cancelled) {}

Team::~Team() = default;

void Team::checkCancelled() const {
  if (seatAlerts.load(std::memory_order_relaxed) > 0) attendToSeat();
  if (cancelled_.load(std::memory_order_relaxed)) throw Error("ABORTED", "The fit was aborted.");
}

void Team::waitUntil(const std::function<bool()>& isReady) const {
  if (isReady()) return;
  const Absence absence;
  do {
    checkCancelled();
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  } while (!isReady());
}

std::unique_lock<std::mutex> Team::lock(std::mutex& mutex) const {
  std::unique_lock held(mutex, std::defer_lock);
  waitUntil([&] { return held.try_lock(); });
  return held;
}

void Team::share(Index count, const void* task, Invoke invoke) {
  if (!crew_) crew_ = std::make_unique<Crew>(*this, threads_ - 1);
  crew_->share(count, task, invoke);
}

}  // namespace sparsepath
