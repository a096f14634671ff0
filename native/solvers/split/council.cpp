#include "solvers/split/council.hpp"

namespace sparsepath {

Council::Council(Ranks& ranks, const Matrix* x, const PathRequest& whole, const Holding& holding,
                 Team& team)
    : ranks_(ranks) {
  if (x != nullptr) shard_.emplace(*x, whole, holding, team);
  placeShards();
  surveys_ = ranks_.gather(shard_ ? shard_->survey() : Message());
}

void Council::placeShards() {
  Message count;
  count.put(shard_ ? shard_->blocks() : 0);
  Message firstBlocks;
  for (Message& theirs : ranks_.gather(std::move(count))) {
    firstBlocks.put(blocks_);
    blocks_ += theirs.index();
  }
  const Message places = ranks_.broadcast(firstBlocks);
  if (shard_) shard_->placeAt(static_cast<Index>(places.numbers()[ranks_.rank()]));
}

std::vector<Message> Council::answer(Errand errand, Message& order) {
  return ranks_.gather(shard_ ? shard_->answer(errand, order) : Message());
}

std::vector<Message> Council::ask(const Message& order) {
  Message own = ranks_.broadcast(order);
  const auto errand = static_cast<Errand>(own.index());
  return answer(errand, own);
}

void Council::serve() {
  for (;;) {
    Message order = ranks_.broadcast();
    const auto errand = static_cast<Errand>(order.index());
    if (errand == Errand::finish) return;
    answer(errand, order);
  }
}

}  // namespace sparsepath
