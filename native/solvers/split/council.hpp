#pragma once

#include <optional>

#include "solvers/split/shard.hpp"

namespace sparsepath {

/** The shards of all ranks. Rank 0 asks, and the others serve until it has finished. */
class Council {
 public:
  /** `x` is null if the holding is empty. */
  Council(Ranks& ranks, const Matrix* x, const PathRequest& whole, const Holding& holding,
          Team& team);

  /** On rank 0, once: each rank's `Shard::survey`, which is empty if it has no shard. */
  std::vector<Message> takeSurveys() { return std::move(surveys_); }

  /** Those of all shards. */
  [[nodiscard]] Index blocks() const { return blocks_; }

  static Message orderFor(Errand errand) { return Message({static_cast<double>(errand)}); }

  /** Each rank's answer. */
  std::vector<Message> ask(const Message& order);
  void finish() { ranks_.broadcast(orderFor(Errand::finish)); }

  void serve();

 private:
  void placeShards();
  std::vector<Message> answer(Errand errand, Message& order);

  Ranks& ranks_;
  std::optional<Shard> shard_;
  std::vector<Message> surveys_;
  Index blocks_ = 0;
};

}  // namespace sparsepath
