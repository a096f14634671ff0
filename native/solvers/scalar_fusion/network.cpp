#include "solvers/scalar_fusion/network.hpp"

#include "runtime/cancellation.hpp"

namespace sparsepath {

Network::Network(const Graph& graph, const Team& team)
    : channels(graph.edges()), graph_(graph), starts_(graph.nodes + 1) {
  team.checkCancelled();
  for (Index edge = 0; edge < graph.edges(); ++edge) {
    if (graph.weights[edge] == 0) continue;
    ++starts_[graph.from[edge] + 1];
    ++starts_[graph.to[edge] + 1];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  team.checkCancelled();
  heads_.resize(starts_.back());
  edges_.resize(starts_.back());
  team.checkCancelled();
  IndexList next = starts_;
  for (Index edge = 0; edge < graph.edges(); ++edge) {
    if (graph.weights[edge] == 0) continue;
    checkCancelledAt(edge);
    const Index forward = next[graph.from[edge]]++;
    const Index backward = next[graph.to[edge]]++;
    heads_[forward] = graph.to[edge];
    heads_[backward] = graph.from[edge];
    edges_[forward] = edges_[backward] = edge;
  }
}

void Network::open(double lambda, double scale) {
  const bool keepsFull = scale > 0 && scale == lambda / lambda_;
  bool hasShutEdge = false;
  for (Index edge = 0; edge < length(channels); ++edge) {
    checkCancelledAt(edge);
    Channel& channel = channels[edge];
    const double weight = graph_.weights[edge];
    const double capacity = std::isinf(weight) ? kInfinity : lambda * weight;
    // Rounding would leave a sliver of room, which costs a search as much as a wide opening.
    const bool staysFull = keepsFull && std::abs(channel.flow) == channel.capacity;
    channel.flow = staysFull ? std::copysign(capacity, channel.flow)
                             : std::clamp(scale * channel.flow, -capacity, capacity);
    channel.capacity = capacity;
    hasShutEdge = hasShutEdge || capacity == 0;
  }
  for (Index arc = 0; arc < length(heads_); ++arc) {
    heads_[arc] = headOf(arc);
    if (hasShutEdge && channels[edges_[arc]].capacity == 0) close(arc);
  }
  lambda_ = lambda;
}

}  // namespace sparsepath
