#include "solvers/graph_fusion/candidate.hpp"

#include "runtime/cancellation.hpp"
#include "solvers/graph_fusion/width.hpp"

namespace sparsepath {
namespace {

/** radius |jump| - flow'jump, as a sum of terms that are not negative, so that none cancel. */
double edgeSlack(double radius, Values flow, Values jump, double distance) {
  double misfit = 0;
  double squares = 0;
  for (Index k = 0; k < length(flow); ++k) {
    misfit += square(flow[k] / radius - jump[k] / distance);
    squares += square(flow[k] / radius);
  }
  const double room = 1 - squares;
  const double rounding = 4 * kEpsilon * std::sqrt(length(flow) + 3);
  return radius * distance / 2 * (misfit + (room > rounding ? room : 0));
}

}  // namespace

void averageWithin(const Partition& parts, Values scales, MutableValues values) {
  const Index nodes = length(scales);
  if (parts.count == nodes) return;
  const Index width = length(values) / nodes;
  Vector firsts(parts.count * width);
  Vector offsets(parts.count * width);
  Vector totals(parts.count);
  for (Index node = 0; node < nodes; ++node) {
    const Index part = parts.labels[node];
    if (totals[part] == 0) std::copy_n(&values[node * width], width, &firsts[part * width]);
    totals[part] += scales[node];
    for (Index k = 0; k < width; ++k) {
      offsets[part * width + k] +=
          scales[node] * (values[node * width + k] - firsts[part * width + k]);
    }
  }
  for (Index node = 0; node < nodes; ++node) {
    const Index part = parts.labels[node];
    for (Index k = 0; k < width; ++k) {
      values[node * width + k] =
          firsts[part * width + k] + offsets[part * width + k] / totals[part];
    }
  }
}

void clipFlows(Values radii, Index width, MutableValues flows) {
  for (Index edge = 0; edge < length(radii); ++edge) {
    double* flow = &flows[edge * width];
    const double norm = std::sqrt(shortInner(flow, flow, width));
    if (norm <= radii[edge] && radii[edge] > 0) continue;
    for (Index k = 0; k < width; ++k) flow[k] *= norm > 0 ? radii[edge] / norm : 0;
  }
}

void describeCandidate(const FusionProblem& problem, Values radii, FusionSolution& candidate) {
  const Graph& graph = problem.graph;
  const Index width = problem.width;
  checkCancelled();
  candidate.residual.resize(candidate.values.size());
  problem.loss.expandAt(candidate.values, candidate.residual);
  addOutflows(graph, width, candidate.flows, candidate.residual);
  checkCancelled();
  candidate.variation = 0;
  candidate.slack = 0;
  Vector jump(width);
  candidate.clusters = componentsOf(graph, [&](Index edge) {
    const double* from = &candidate.values[graph.from[edge] * width];
    const double* to = &candidate.values[graph.to[edge] * width];
    if (std::equal(from, from + width, to)) return true;
    for (Index k = 0; k < width; ++k) jump[k] = from[k] - to[k];
    const double distance = std::sqrt(shortInner(jump.data(), jump.data(), width));
    if (distance == 0) return false;
    candidate.variation += graph.weights[edge] * distance;
    const Values flow(&candidate.flows[edge * width], width);
    if (radii[edge] > 0) candidate.slack += edgeSlack(radii[edge], flow, jump, distance);
    return false;
  });
}

}  // namespace sparsepath
