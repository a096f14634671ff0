#include "solvers/proximal/total_variation.hpp"

#include "runtime/cancellation.hpp"

namespace sparsepath {
namespace {

constexpr double kChainNodeCost = 60;
constexpr double kGraphEdgeCost = 600;

std::optional<Vector> linksOf(const Graph& graph) {
  Vector links(graph.nodes - 1);
  for (Index edge = 0; edge < graph.edges(); ++edge) {
    if (std::abs(graph.from[edge] - graph.to[edge]) != 1) return std::nullopt;
    links[std::min(graph.from[edge], graph.to[edge])] = graph.weights[edge];
  }
  return links;
}

}  // namespace

void averageOver(const Partition& blocks, Values targets, Values weights, MutableValues x) {
  Vector sums(blocks.count);
  Vector totals(blocks.count);
  for (Index node = 0; node < length(x); ++node) {
    sums[blocks.labels[node]] += weights[node] * targets[node];
    totals[blocks.labels[node]] += weights[node];
  }
  for (Index node = 0; node < length(x); ++node) {
    const Index block = blocks.labels[node];
    x[node] = totals[block] > 0 ? sums[block] / totals[block] : 0;
  }
}

TotalVariation::TotalVariation(const Graph& graph, Team& team)
    : graph_(graph),
      team_(team),
      components_(componentsOf(graph)),
      ties_(componentsOf(graph, [&](Index edge) { return graph.weights[edge] == kInfinity; })),
      forest_(heaviestForest(graph)),
      links_(linksOf(graph)) {}

std::vector<TotalVariation::Branch> TotalVariation::heaviestForest(const Graph& graph) {
  IndexList order = firstIndices(graph.edges());
  sortManyStably(order, [&](Index a, Index b) { return graph.weights[a] > graph.weights[b]; });
  DisjointSets trees(graph.nodes);
  IndexList degrees(graph.nodes);
  // The exclusive or of a node's edges, which at a leaf is its only one.
  IndexList lastEdges(graph.nodes);
  const auto toggle = [&](Index edge, Index change) {
    for (const Index node : {graph.from[edge], graph.to[edge]}) {
      degrees[node] += change;
      lastEdges[node] ^= edge;
    }
  };
  for (const Index edge : order) {
    if (graph.weights[edge] == 0) break;
    if (trees.find(graph.from[edge]) == trees.find(graph.to[edge])) continue;
    trees.join(graph.from[edge], graph.to[edge]);
    toggle(edge, 1);
  }
  std::vector<Branch> forest;
  for (Index start = 0; start < graph.nodes; ++start) {
    for (Index leaf = start; degrees[leaf] == 1; leaf = forest.back().parent) {
      const Index edge = lastEdges[leaf];
      forest.push_back({leaf, graph.from[edge] + graph.to[edge] - leaf, graph.weights[edge]});
      toggle(edge, -1);
    }
  }
  return forest;
}

double TotalVariation::value(Values x) const {
  if (isRigid()) return 0;
  Vector terms;
  for (Index edge = 0; edge < graph_.edges(); ++edge) {
    const double jump = std::abs(x[graph_.from[edge]] - x[graph_.to[edge]]);
    if (jump != 0) terms.push_back(graph_.weights[edge] * jump);
  }
  return lambda_ * sum(terms);
}

void TotalVariation::shrink(Values targets, Values weights, double step, MutableValues x,
                            Series& series) {
  if (isRigid()) {
    averageOver(blocks(), targets, weights, x);
  } else if (links_) {
    chain_.solve(targets, weights, *links_, step * lambda_, x, team_);
  } else {
    if (!series) series.emplace(graph_, team_);
    series->solve(targets, weights, step * lambda_, x);
  }
}

double TotalVariation::shrinkCost() const {
  return kChainNodeCost * graph_.nodes + (links_ ? 0 : kGraphEdgeCost * graph_.edges());
}

Vector TotalVariation::excessOf(Values pull, MutableValues rounding) {
  const Vector even(pull.size(), 1.0);
  Vector excess(pull.size());
  shrink(pull, even, 1, excess, checks_);
  averageOver(clustersAt(excess), rounding, even, rounding);
  return excess;
}

double TotalVariation::dualNormBound(Values pull, Vector rounding) {
  if (isRigid()) return 1;
  // The excess can always flow along a spanning forest, on top of the rest.
  Vector flows = excessOf(pull, rounding);
  double overload = 0;
  for (const auto& [node, parent, weight] : forest_) {
    overload = std::max(overload, (std::abs(flows[node]) - rounding[node]) / weight);
    rounding[parent] += rounding[node];
    flows[parent] += flows[node];
  }
  return 1 + overload / lambda_;
}

}  // namespace sparsepath
