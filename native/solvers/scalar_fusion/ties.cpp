#include "solvers/scalar_fusion/ties.hpp"

#include "runtime/cancellation.hpp"

namespace sparsepath {
namespace {

/** The share of its capacity from which an arc is full but for rounding. */
constexpr double kFull = 1 - 1024 * kEpsilon;

/** Copies the values of the sources, highest first, into the empty nodes that they reach. */
template <class MayStep>
void flood(const Network& network, Indices sources, const MayStep& mayStep,
           std::vector<bool>& isEmpty, MutableValues values, MutableValues blurs) {
  IndexList stack;
  for (const Index source : sources) {
    stack.push_back(source);
    while (!stack.empty()) {
      const Index node = stack.back();
      stack.pop_back();
      const Range arcs = network.arcsOf(node);
      for (Index arc = arcs.begin; arc < arcs.end; ++arc) {
        const Index head = network.headOf(arc);
        if (!isEmpty[head] || !mayStep(node, arc)) continue;
        isEmpty[head] = false;
        values[head] = values[source];
        blurs[head] = blurs[source];
        stack.push_back(head);
      }
    }
  }
}

IndexList borderOf(const Network& network, const std::vector<bool>& isEmpty, Values values) {
  IndexList border;

  for (Index node = 0; node < length(values); ++node) {
    if (isEmpty[node]) continue;
    Range arcs = network.arcsOf(node);
    while (arcs.size() > 0 && !isEmpty[network.headOf(arcs.begin)]) ++arcs.begin;
    if (arcs.size() > 0) border.push_back(node);
  }
  sortManyStably(border, [&](Index a, Index b) { return values[a] > values[b]; });
  return border;
}

}  // namespace

void fillEmptyNodes(const Network& network, const NodeLoss& loss, MutableValues values,
                    MutableValues blurs) {
  std::vector<bool> isEmpty(length(values));
  Index empty = 0;
  for (Index node = 0; node < length(values); ++node) {
    isEmpty[node] = !loss.hasData(node);
    empty += isEmpty[node] ? 1 : 0;
  }
  if (empty == 0) return;
  // In every optimum, the head of an arc with room is at least as high as its tail. Nothing else
  // binds an empty node, so its least value is the highest that reaches it along such arcs.
  const auto isBound = [&](Index node, Index arc) {
    return network.flowAlong(node, arc) < kFull * network.channels[network.edgeOf(arc)].capacity;
  };
  flood(network, borderOf(network, isEmpty, values), isBound, isEmpty, values, blurs);
  // At lambda 0 no arc has room, and any neighbour will do.
  const auto always = [](Index /*node*/, Index /*arc*/) { return true; };
  flood(network, borderOf(network, isEmpty, values), always, isEmpty, values, blurs);
  if (std::find(isEmpty.begin(), isEmpty.end(), true) == isEmpty.end()) return;
  const double pooled =
      empty < length(values) ? loss.level(firstIndices(length(values)), 0, {}) : 0;
  for (Index node = 0; node < length(values); ++node) {
    if (isEmpty[node]) values[node] = pooled;
  }
}

void mergeNearTies(const Graph& graph, MutableValues values, MutableValues blurs) {
  const auto distance = [&](Index a, Index b) { return std::abs(values[a] - values[b]); };
  std::vector<std::pair<double, Index>> near;
  for (Index edge = 0; edge < graph.edges(); ++edge) {
    const Index a = graph.from[edge];
    const Index b = graph.to[edge];
    if (graph.weights[edge] > 0 && distance(a, b) > 0 && distance(a, b) <= blurs[a] + blurs[b]) {
      near.emplace_back(distance(a, b), edge);
    }
  }
  if (near.empty()) return;
  sortMany(near);
  DisjointSets clusters(graph.nodes);
  for (Index edge = 0; edge < graph.edges(); ++edge) {
    if (graph.weights[edge] > 0 && distance(graph.from[edge], graph.to[edge]) == 0) {
      clusters.join(graph.from[edge], graph.to[edge]);
    }
  }
  for (Index node = 0; node < graph.nodes; ++node) {
    const Index root = clusters.find(node);
    blurs[root] = std::min(blurs[root], blurs[node]);
  }
  // A merged cluster keeps the sharper value, so a vague one cannot bridge two that differ.
  for (const auto& entry : near) {
    const Index a = clusters.find(graph.from[entry.second]);
    const Index b = clusters.find(graph.to[entry.second]);
    if (distance(a, b) > blurs[a] + blurs[b]) continue;
    const Index sharper = blurs[a] <= blurs[b] ? a : b;
    clusters.join(a, b);
    values[clusters.find(a)] = values[sharper];
    blurs[clusters.find(a)] = blurs[sharper];
  }
  for (Index node = 0; node < graph.nodes; ++node) values[node] = values[clusters.find(node)];
}

}  // namespace sparsepath
