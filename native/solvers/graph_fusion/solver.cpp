#include "solvers/graph_fusion/solver.hpp"

#include "runtime/cancellation.hpp"
#include "solvers/graph_fusion/candidate.hpp"
#include "solvers/graph_fusion/lagrangian.hpp"

namespace sparsepath {
namespace {

constexpr double kStartRigidity = 10;
/** With no edge that can slip, the Lagrangian is as smooth as the loss. */
constexpr double kFusedRigidity = 1e4;
constexpr double kRigidityLimit = 1e11;
constexpr Index kUpdateLimit = 100;
constexpr Index kStepLimit = 25;
/** This near to rounding, or at the limit of rigidity, a few updates with no gain end the solve. */
constexpr double kRoundingMargin = 1e3;
constexpr Index kStallLimit = 3;
/** The last candidate closes jumps of up to this many times their error. */
constexpr double kBoldTies = 5;

/** Rigidity speeds the updates but hinders Newton steps, so it grows while few are needed. */
double rigidityGrowth(Index steps) {
  if (steps <= 2) return 10;
  if (steps <= 8) return 5;
  return steps < kStepLimit ? 2 : 0.3;
}

struct NodeScales {
  /** The typical curvatures, with their mean in place of 0. */
  Vector own;
  /** A light node moves with its cluster, so it borrows from the mean. */
  Vector shared;
};

NodeScales scalesOf(const FusionProblem& problem) {
  NodeScales scales{Vector(problem.graph.nodes), Vector(problem.graph.nodes)};
  for (Index node = 0; node < problem.graph.nodes; ++node) {
    scales.own[node] = problem.loss.typicalCurvature(node);
  }
  const double total = sum(scales.own);
  const double mean = total > kTiniest ? total / problem.graph.nodes : 1;
  for (Index node = 0; node < problem.graph.nodes; ++node) {
    scales.shared[node] = scales.own[node] + mean / 10;
    if (!(scales.own[node] > 0)) scales.own[node] = mean;
  }
  return scales;
}

Vector radiiAt(const Graph& graph, double lambda) {
  Vector radii = graph.weights;
  for (double& radius : radii) {
    if (radius > 0 && radius < kInfinity) radius *= lambda;
    // Its square would underflow.
    if (square(radius) < kTiniest) radius = 0;
  }
  return radii;
}

}  // namespace

void solveGraphFusion(const FusionProblem& problem, double lambda, const FusionGoal& goal,
                      FusionSolution& solution, Team& team) {
  const Vector radii = radiiAt(problem.graph, lambda);
  solution.values.resize(problem.graph.nodes * problem.width);
  solution.flows.resize(problem.graph.edges() * problem.width);
  clipFlows(radii, problem.width, solution.flows);
  describeCandidate(problem, radii, solution);
  const NodeScales scales = scalesOf(problem);
  const auto judge = [&](FusionSolution& candidate) {
    const double plain = candidate.slack + square(scaledNorm(candidate.residual, scales.own)) / 2;
    candidate.gap = goal.judge && std::isfinite(plain) ? goal.judge(candidate) : plain;
    if (std::isnan(candidate.gap)) candidate.gap = kInfinity;
  };
  judge(solution);
  if (solution.gap <= goal.gap) return;

  double rigidity = lambda == kInfinity ? kFusedRigidity : kStartRigidity;
  checkCancelled();
  FusionLagrangian lagrangian(problem, radii, scales.shared, solution, rigidity, team);
  FusionSolution candidate;
  const auto propose = [&](double tieFactor) {
    lagrangian.write(tieFactor, candidate);
    describeCandidate(problem, radii, candidate);
    judge(candidate);
  };
  double leastError = kInfinity;
  double rounding = 0;
  double tooMuch = kInfinity;
  for (Index update = 0, stalls = 0; update < kUpdateLimit && stalls < kStallLimit; ++update) {
    const Index steps = lagrangian.minimise(rounding, tooMuch, kStepLimit);
    propose(1);
    if (candidate.gap <= solution.gap) std::swap(solution, candidate);
    if (solution.gap <= goal.gap) {
      // Of two answers that meet the goal, the one with fewer clusters has less noise in it.
      propose(kBoldTies);
      if (candidate.gap <= goal.gap) std::swap(solution, candidate);
      break;
    }
    const double error = lagrangian.error();
    rounding = lagrangian.rounding();
    if (!(error > rounding)) break;
    const bool isSpent = error < kRoundingMargin * rounding || rigidity == kRigidityLimit;
    const bool isSlow = error > leastError / 2;
    stalls = isSpent && isSlow ? stalls + 1 : 0;
    tooMuch = isSlow ? error / 4 : kInfinity;
    leastError = std::min(leastError, error);
    rigidity = std::clamp(rigidity * rigidityGrowth(steps), 1.0, kRigidityLimit);
    lagrangian.update(rigidity);
  }
  describeCandidate(problem, radii, solution);
}

}  // namespace sparsepath
