#include "solvers/scalar_fusion/fusing_lambda.hpp"

#include "runtime/cancellation.hpp"
#include "solvers/scalar_fusion/compensated_sum.hpp"
#include "solvers/scalar_fusion/minimum_cut.hpp"

namespace sparsepath {
namespace {

Vector withoutSurplus(const Graph& graph, Values pulls) {
  const Partition components = componentsOf(graph);
  checkCancelled();
  std::vector<CompensatedSum> totals(components.count);
  Vector sizes(components.count);
  for (Index node = 0; node < graph.nodes; ++node) {
    totals[components.labels[node]].add(pulls[node]);
    sizes[components.labels[node]] += std::abs(pulls[node]);
  }
  Vector balanced(pulls.begin(), pulls.end());
  for (Index node = 0; node < graph.nodes; ++node) {
    const Index own = components.labels[node];
    const double surplus = totals[own].value();
    if (surplus > 0) balanced[node] -= surplus * (std::abs(pulls[node]) / sizes[own]);
  }
  return balanced;
}

/** The greatest ratio of pull to boundary among the connected parts of a cut's upper side. */
double steepestPart(const Graph& graph, const MinimumCut& cut, Values pulls) {
  const auto isAbove = [&](Index edge, const IndexList& ends) { return cut.isAbove(ends[edge]); };
  const Partition parts = componentsOf(
      graph, [&](Index edge) { return isAbove(edge, graph.from) == isAbove(edge, graph.to); });
  checkCancelled();
  std::vector<CompensatedSum> totals(parts.count);
  std::vector<CompensatedSum> boundaries(parts.count);
  for (Index node = 0; node < graph.nodes; ++node) totals[parts.labels[node]].add(pulls[node]);
  for (Index edge = 0; edge < graph.edges(); ++edge) {
    if (isAbove(edge, graph.from) == isAbove(edge, graph.to)) continue;
    const Index upper = isAbove(edge, graph.from) ? graph.from[edge] : graph.to[edge];
    boundaries[parts.labels[upper]].add(graph.weights[edge]);
  }
  double steepest = 0;
  for (Index part = 0; part < parts.count; ++part) {
    const double boundary = boundaries[part].value();
    if (boundary > 0) steepest = std::max(steepest, totals[part].value() / boundary);
  }
  return steepest;
}

}  // namespace

double fusingLambda(const Graph& graph, Values pulls, Team& team) {
  Network network(graph, team);
  return fusingLambda(network, pulls, team);
}

// Dinkelbach (1967): a set that the flows cannot drain has a greater ratio than the current lambda.
// Lambda rises through the ratios of distinct sets, so the loop ends.
double fusingLambda(Network& network, Values pulls, const Team& team) {
  const Graph& graph = network.graph();
  if (!allFinite(pulls)) return kInfinity;
  const Vector balanced = withoutSurplus(graph, pulls);
  const IndexList nodes = firstIndices(graph.nodes);
  checkCancelled();
  Vector excesses(graph.nodes);
  Forest forest(graph.nodes);
  checkCancelled();
  MinimumCut cut(network, forest, team);
  checkCancelled();
  network.open(0, 0);
  for (double lambda = 0;;) {
    for (const Index node : nodes) {
      excesses[node] = balanced[node] - network.outflow(node);
    }
    checkCancelled();
    cut.separate(nodes, excesses);
    checkCancelled();
    const double steepest = steepestPart(graph, cut, balanced);
    if (steepest <= lambda) return lambda;
    lambda = steepest;
    checkCancelled();
    network.open(lambda, 1);
  }
}

}  // namespace sparsepath
