#include "solvers/split/ranks.hpp"

#include "runtime/error.hpp"

namespace sparsepath {
namespace {

// Those of JavaScript are in lib/mpi/topics.ts.
constexpr std::int32_t kBroadcastTopic = 10;
constexpr std::int32_t kGatherTopic = 11;
constexpr double kSecondsBetweenChecks = 5e-3;

}  // namespace

Ranks::Ranks(const ExchangeTable& table, Team& team) : table_(table), team_(team) {
  if (table.version == kTableVersion) return;
  throw Error("ADDON_UNAVAILABLE", "The MPI addon and the native core are of different versions.");
}

Message Ranks::broadcast(const Message& own) {
  exchange(true, own.numbers());
  return partOf(0);
}

std::vector<Message> Ranks::gather(Message own) {
  std::vector<Message> all;
  exchange(false, rank() == 0 ? Values() : own.numbers());
  if (rank() > 0) return all;
  all.push_back(std::move(own));
  for (Index other = 1; other < table_.size; ++other) all.push_back(partOf(other));
  return all;
}

void Ranks::exchange(bool goesToAll, Values own) {
  const std::int32_t topic = goesToAll ? kBroadcastTopic : kGatherTopic;
  team_.checkCancelled();
  table_.begin(topic, goesToAll ? 1 : 0, own.data(), static_cast<Index>(own.size_bytes()));
  while (table_.wait(kSecondsBetweenChecks) == 0) team_.checkCancelled();
  for (std::int32_t other = 0; other < table_.size; ++other) {
    // JavaScript reads the cause from the same exchange, and words it.
    if (table_.topicOf(other) != topic) throw Error("MPI_FAILED", "Another rank has failed.");
  }
}

Message Ranks::partOf(Index rank) const {
  std::int64_t bytes = 0;
  const auto* first =
      static_cast<const double*>(table_.partOf(static_cast<std::int32_t>(rank), &bytes));
  return Message(Vector(first, first + bytes / sizeof(double)));
}

}  // namespace sparsepath
