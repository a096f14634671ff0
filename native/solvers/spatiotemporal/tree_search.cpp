#include "solvers/spatiotemporal/tree_search.hpp"

#include "runtime/cancellation.hpp"
#include "runtime/random.hpp"
#include "solvers/fused/path.hpp"
#include "solvers/spatiotemporal/small_system.hpp"

namespace sparsepath {
namespace {

/** In the pilot a count of 0 is this share of its mean under one common rate. */
constexpr double kZeroCountShare = 0.01;
constexpr Index kMostDoublings = 200;
constexpr Index kMostBorderRounds = 5;
/** A share of the objective. Less may be the same fit, found again. */
constexpr double kLeastBorderGain = 1e-9;

/** With no count of 0, the unpenalised fit is finite. */
Vector withoutZeros(const CountPanel& panel) {
  Vector counts = panel.counts;
  for (Index row = 0; row < panel.rows(); ++row) {
    if (counts[row] > 0) continue;
    counts[row] = kZeroCountShare * std::exp(panel.offsets[row]);
  }
  return counts;
}

RootedForest listedForest(const Graph& graph) {
  return spanningForest(graph, firstIndices(graph.edges()));
}

bool isAllFused(const TreePenalty& penalty, Values values) {
  const IndexList& parents = penalty.forest.parents;
  return penalty.clusters(values).count == std::count(parents.begin(), parents.end(), -1);
}

/** The least lambda at which a fused term is stationary. */
double largestFlow(const TreePenalty& penalty, Values gradient) {
  const Vector flows = penalty.flows(gradient);
  double largest = 0;
  for (const Index node : penalty.forest.order) {
    if (penalty.forest.parents[node] < 0) continue;
    double squares = 0;
    for (Index col = 0; col < penalty.width; ++col) {
      squares += square(flows[node * penalty.width + col]);
    }
    largest = std::max(largest, std::sqrt(squares) / penalty.forest.weights[node]);
  }
  return largest;
}

}  // namespace

TreeSearch::TreeSearch(const CountPanel& panel, const TreeSettings& settings, double tolerance,
                       const Team& team)
    : panel_(panel), settings_(settings), team_(team) {
  // A unit has only its share of the counts that the gap is measured against.
  const Index units = std::max(panel.terms[kSpaceTerm].units, panel.terms[kTimeTerm].units);
  targetGap_ =
      std::min(tolerance, std::max(kFusedTolerance, tolerance / static_cast<double>(units)));
  fitPilot();
  pilotOrder_ = byLength(pilot_.values[kSpaceTerm], firstIndices(panel.places.graph.edges()));
  firstForest_ = initialForest(0);
}

PanelPoint TreeSearch::pooledPoint() const {
  const Graph single{1, {}, {}, {}};
  const ByTerm<const Graph*> graphs{&panel_.places.graph, &panel_.periods.graph, &single};
  PanelPoint point;
  for (Index term = 0; term < kPanelTerms; ++term) {
    const PanelTerm& own = panel_.terms[term];
    point.penalties[term] = {listedForest(*graphs[term]), own.width, settings_.concavity,
                             kInfinity};
    point.values[term].resize(own.size());
  }
  return point;
}

/** By way of the pooled fit, so that a shared column keeps what places or times could also take. */
void TreeSearch::fitPilot() {
  const Vector counts = withoutZeros(panel_);
  pilot_ = pooledPoint();
  PanelDescent descent(panel_, counts, pilot_, targetGap_, team_);
  descent.converge();
  for (TreePenalty& penalty : pilot_.penalties) penalty.lambda = 0;
  descent.converge();
}

IndexList TreeSearch::byLength(Values values, IndexList edges) const {
  const Graph& graph = panel_.places.graph;
  const Index width = panel_.terms[kSpaceTerm].width;
  Vector lengths(graph.edges());
  for (const Index edge : edges) {
    if (graph.weights[edge] == 0) continue;
    double squares = 0;
    for (Index col = 0; col < width; ++col) {
      squares +=
          square(values[graph.from[edge] * width + col] - values[graph.to[edge] * width + col]);
    }
    lengths[edge] = std::sqrt(squares) / graph.weights[edge];
  }
  sortManyStably(edges, [&](Index a, Index b) { return lengths[a] < lengths[b]; });
  return edges;
}

RootedForest TreeSearch::initialForest(Index start) const {
  const Graph& graph = panel_.places.graph;
  const InitialTree rule = start == 0 ? settings_.initial : InitialTree::random;
  if (rule == InitialTree::listed) return listedForest(graph);
  if (rule == InitialTree::pilot) return spanningForest(graph, pilotOrder_);
  IndexList edges = firstIndices(graph.edges());
  Random(settings_.seed + (static_cast<std::uint64_t>(start) << 40)).shuffle(edges);
  return spanningForest(graph, edges);
}

void TreeSearch::refitOnOwnTree(PanelPoint& point) const {
  point.penalties[kSpaceTerm].forest =
      spanningForest(panel_.places.graph, byLength(point.values[kSpaceTerm], pilotOrder_));
  PanelDescent(panel_, panel_.counts, point, targetGap_, team_).converge();
}

bool TreeSearch::shiftBorders(PanelPoint& point) const {
  PanelLikelihood likelihood(panel_, panel_.counts, team_);
  likelihood.moveTo(point.values);
  const Values gradient = likelihood.gradient(kSpaceTerm);
  const Values hessians = likelihood.hessians(kSpaceTerm);
  const Graph& graph = panel_.places.graph;
  const Index width = panel_.terms[kSpaceTerm].width;
  const Vector before = point.values[kSpaceTerm];
  Vector& values = point.values[kSpaceTerm];
  Vector changes(graph.nodes);
  Vector step(width);
  Vector slope(width);
  const auto offer = [&](Index node, Index neighbour) {
    for (Index col = 0; col < width; ++col) {
      step[col] = values[neighbour * width + col] - before[node * width + col];
      slope[col] = gradient[node * width + col];
    }
    addSmallProduct(0.5, &hessians[node * width * width], step.data(), width, slope.data());
    const double change = innerSmall(step.data(), slope.data(), width);
    if (!(change < changes[node])) return;
    changes[node] = change;
    std::copy_n(&values[neighbour * width], width, &values[node * width]);
  };
  for (Index edge = 0; edge < graph.edges(); ++edge) {
    team_.checkCancelled();
    if (graph.weights[edge] == 0) continue;
    offer(graph.from[edge], graph.to[edge]);
    offer(graph.to[edge], graph.from[edge]);
  }
  return values != before;
}

PanelPoint TreeSearch::fitFrom(RootedForest forest, double lambda, double timeLambda) const {
  PanelPoint point = pilot_;
  point.penalties[kSpaceTerm].forest = std::move(forest);
  point.penalties[kSpaceTerm].lambda = lambda;
  point.penalties[kTimeTerm].lambda = timeLambda;
  PanelDescent descent(panel_, panel_.counts, point, targetGap_, team_);
  descent.anneal();
  descent.converge();
  if (!settings_.adaptive || lambda == 0) return point;
  refitOnOwnTree(point);
  for (Index round = 0; round < kMostBorderRounds; ++round) {
    PanelPoint shifted = point;
    if (!shiftBorders(shifted)) break;
    refitOnOwnTree(shifted);
    if (!(shifted.objective < (1 - kLeastBorderGain) * point.objective)) break;
    point = std::move(shifted);
  }
  return point;
}

PanelPoint TreeSearch::fit(double lambda, double timeLambda) const {
  PanelPoint best = fitFrom(firstForest_, lambda, timeLambda);
  for (Index start = 1; start < settings_.starts && lambda > 0; ++start) {
    PanelPoint other = fitFrom(initialForest(start), lambda, timeLambda);
    if (other.objective < best.objective) best = std::move(other);
  }
  return best;
}

double TreeSearch::fusingLambda(Index term, double other) const {
  PanelPoint fused = pilot_;
  fused.penalties[kSpaceTerm].forest = firstForest_;
  fused.penalties[kSpaceTerm + kTimeTerm - term].lambda = other;
  fused.penalties[term].lambda = kInfinity;
  std::fill(fused.values[term].begin(), fused.values[term].end(), 0.0);
  PanelDescent descent(panel_, panel_.counts, fused, targetGap_, team_);
  descent.anneal();
  descent.converge();
  const double flow = largestFlow(fused.penalties[term], descent.gradient(term));
  if (flow <= kFusedTolerance * panel_.meanCount * largestMagnitude(panel_.terms[term].scales))
    return 0;
  // The fused fit is stationary from there on, but a jump across the hump may still pay.
  double lambda = 1.001 * flow;
  for (Index doubling = 0; doubling < kMostDoublings; ++doubling, lambda *= 2) {
    const PanelPoint point = term == kSpaceTerm ? fit(lambda, other) : fit(other, lambda);
    if (isAllFused(point.penalties[term], point.values[term])) break;
  }
  return lambda;
}

}  // namespace sparsepath
