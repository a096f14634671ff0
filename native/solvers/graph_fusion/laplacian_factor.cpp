#include "solvers/graph_fusion/laplacian_factor.hpp"

#include <array>
#include <bit>

#include "runtime/cancellation.hpp"
#include "solvers/graph_fusion/width.hpp"

namespace sparsepath {

LaplacianFactor::LaplacianFactor(const Graph& graph, const Team& team)
    : graph_(graph), team_(team), order_(firstIndices(graph.nodes)), ranks_(graph.nodes) {
  IndexList degrees(graph.nodes);
  for (Index edge = 0; edge < graph.edges(); ++edge) {
    ++degrees[graph.from[edge]];
    ++degrees[graph.to[edge]];
  }
  Random(1).shuffle(order_);
  sortManyStably(order_, [&](Index a, Index b) { return degrees[a] < degrees[b]; });
  for (Index rank = 0; rank < graph.nodes; ++rank) ranks_[order_[rank]] = rank;
}

void LaplacianFactor::connect(Index a, Index b, double conductance) {
  if (!(conductance > 0)) return;
  const Index first = ranks_[a] < ranks_[b] ? a : b;
  const Pending link{{a + b - first, conductance}, heads_[first]};
  if (firstFree_ < 0) {
    heads_[first] = length(pending_);
    pending_.push_back(link);
    return;
  }
  heads_[first] = firstFree_;
  firstFree_ = pending_[firstFree_].next;
  pending_[heads_[first]] = link;
}

void LaplacianFactor::collectNeighbours(Index node) {
  const Index start = length(entries_);
  for (Index at = heads_[node]; at >= 0;) {
    const Pending link = pending_[at];
    pending_[at].next = firstFree_;
    firstFree_ = at;
    at = link.next;
    Index& place = places_[link.entry.node];
    if (place >= start) {
      entries_[place].weight += link.entry.weight;
    } else {
      place = length(entries_);
      entries_.push_back(link.entry);
    }
  }
}

void LaplacianFactor::sortByWeight(std::span<Entry> entries) {
  constexpr Index kFewEntries = 40;
  const Index count = length(entries);
  if (count > kFewEntries) {
    std::stable_sort(entries.begin(), entries.end(),
                     [](const Entry& a, const Entry& b) { return a.weight < b.weight; });
    return;
  }
  // Counting the lighter ones takes no branch. A key is a weight's leading bits and its position.
  std::array<Entry, kFewEntries> given;
  std::array<std::int32_t, kFewEntries> keys;
  for (Index at = 0; at < count; ++at) {
    given[at] = entries[at];
    const std::int64_t leading = std::bit_cast<std::int64_t>(entries[at].weight) >> 38;
    keys[at] = static_cast<std::int32_t>(leading << 6 | at);
  }
  for (Index at = 0; at < count; ++at) {
    std::int32_t lighter = 0;
    for (Index other = 0; other < count; ++other) lighter += keys[other] < keys[at] ? 1 : 0;
    entries[lighter] = given[at];
  }
}

// Each neighbour is joined to one of the heavier ones, drawn in proportion to its weight.
void LaplacianFactor::joinNeighbours(std::span<Entry> neighbours, double pivot, Random& random) {
  const Index count = length(neighbours);
  sortByWeight(neighbours);
  tails_.assign(count + 1, 0);
  for (Index at = count - 1; at >= 0; --at) tails_[at] = tails_[at + 1] + neighbours[at].weight;
  for (Index at = 0; at + 1 < count; ++at) {
    const double drawn = random.uniform() * tails_[at + 1];
    Index other = at + 1;
    for (Index left = count - other; left > 1; left -= left / 2) {
      other += tails_[other + left / 2] > drawn ? left / 2 : 0;
    }
    connect(neighbours[at].node, neighbours[other].node,
            neighbours[at].weight * (tails_[at + 1] / pivot));
  }
}

void LaplacianFactor::factor(Values conductances, Values masses) {
  checkCancelled();
  heads_.assign(graph_.nodes, -1);
  places_.assign(graph_.nodes, -1);
  pending_.clear();
  firstFree_ = -1;
  for (Index edge = 0; edge < graph_.edges(); ++edge) {
    checkCancelledAt(edge);
    connect(graph_.from[edge], graph_.to[edge], conductances[edge]);
  }
  Vector grounded(masses.begin(), masses.end());
  entries_.clear();
  starts_.assign(1, 0);
  inversePivots_.clear();
  Random random(2);
  for (const Index node : order_) {
    team_.checkCancelled();
    collectNeighbours(node);
    const std::span<Entry> neighbours = Range{starts_.back(), length(entries_)}.of(entries_);
    double pivot = grounded[node];
    for (const Entry& entry : neighbours) pivot += entry.weight;
    joinNeighbours(neighbours, pivot, random);
    for (Entry& entry : neighbours) {
      entry.weight /= pivot;
      grounded[entry.node] += entry.weight * grounded[node];
    }
    inversePivots_.push_back(pivot > kTiniest ? 1 / pivot : 0);
    starts_.push_back(length(entries_));
  }
}

void LaplacianFactor::solve(Index width, Values rightSide, MutableValues out) const {
  std::copy(rightSide.begin(), rightSide.end(), out.begin());
  withWidth(width, [&](auto size) {
    for (Index rank = 0; rank < graph_.nodes; ++rank) {
      double* own = &out[order_[rank] * size];
      for (const Entry& entry : Range{starts_[rank], starts_[rank + 1]}.of(entries_)) {
        addShort(entry.weight, own, &out[entry.node * size], size);
      }
      for (Index k = 0; k < size; ++k) own[k] *= inversePivots_[rank];
    }
    team_.checkCancelled();
    for (Index rank = graph_.nodes - 1; rank >= 0; --rank) {
      double* own = &out[order_[rank] * size];
      for (const Entry& entry : Range{starts_[rank], starts_[rank + 1]}.of(entries_)) {
        addShort(entry.weight, &out[entry.node * size], own, size);
      }
    }
  });
}

}  // namespace sparsepath
