#include "solvers/separable/proximal_newton.hpp"

#include "kernels/dispatch.hpp"

namespace sparsepath {
namespace {

constexpr Index kMostHalvings = 50;
/** The share of the predicted fall that a step must achieve (Armijo's rule). */
constexpr double kSufficientFall = 1e-3;
/** Within this share of the loss, its gradients tell a fall better than its rounded values do. */
constexpr double kResolvedFall = 1e-10;
/** A step that leaves more than this share of the error gets fresh curvature at once. */
constexpr double kWorstContraction = 0.5;

}  // namespace

ProximalNewton::ProximalNewton(const Problem& problem, const Certificate& certificate,
                               Iterate& iterate, std::uint64_t seed)
    : problem_(problem),
      certificate_(certificate),
      iterate_(iterate),
      set_(problem.penalty),
      subproblem_(problem, set_),
      solver_(subproblem_, certificate, seed),
      trial_(problem.design.rows()) {}

void ProximalNewton::reportShortfall(double contraction) {
  if (problem_.loss.isQuadratic()) return;
  const double passes = 2 * static_cast<double>(set_.size()) * problem_.design.columnCost();
  regret_ += contraction > kWorstContraction ? kInfinity : passes + subproblem_.spent;
}

double ProximalNewton::step(Strength strength, Goal goal) {
  const bool due = problem_.loss.isQuadratic() ? regret_ > 0 : regret_ >= subproblem_.freezeCost();
  if (due) {
    subproblem_.freeze(iterate_.point.curvature);
    regret_ = 0;
  }
  subproblem_.expandAt(iterate_, strength);
  const Vector from = subproblem_.beta;
  solver_.solve(goal);

  IndexList moved;
  Vector steps;
  for (Index at = 0; at < set_.size(); ++at) {
    if (subproblem_.beta[at] == from[at]) continue;
    moved.push_back(set_.columns()[at]);
    steps.push_back(subproblem_.beta[at] - from[at]);
  }
  const double interceptStep = subproblem_.interceptStep(moved, steps);
  predictorStep_.assign(problem_.design.rows(), interceptStep);
  problem_.design.accumulate(moved, steps, {}, predictorStep_);
  double reach = std::abs(interceptStep);
  for (Index k = 0; k < length(moved); ++k)
    reach += std::abs(steps[k]) * problem_.magnitudes[moved[k]];
  return reach == 0 ? 0 : search(from, interceptStep, certificate_.resolution() * reach);
}

/** The full step's slope is known only to within `rounding`, and gets the benefit of that doubt. */
double ProximalNewton::search(Values from, double interceptStep, double rounding) {
  LossPoint& point = iterate_.point;
  Vector& to = subproblem_.beta;
  const double slope = inner(point.residual, predictorStep_);
  const double predicted = slope - set_.penaltyChange(from, to, subproblem_.strength);
  const double resolved =
      kResolvedFall * (point.value.halfDeviance + problem_.loss.saturatedLoss());
  double stride = 1;
  for (Index halving = 0; predicted > -rounding && halving < kMostHalvings; ++halving) {
    trial_.predictor = point.predictor;
    addScaled(stride, predictorStep_, trial_.predictor);
    problem_.loss.evaluate(trial_, problem_.team);
    const double difference = point.value.halfDeviance - trial_.value.halfDeviance;
    const double trapezoid = stride * (slope + inner(trial_.residual, predictorStep_)) / 2;
    const double lossFall = std::abs(trapezoid - difference) <= resolved ? trapezoid : difference;
    const double fall = lossFall - set_.penaltyChange(from, to, subproblem_.strength);
    if (fall >= stride * (kSufficientFall * predicted - rounding)) {
      std::swap(point, trial_);
      scatter(to, set_.columns(), iterate_.beta);
      iterate_.intercept += stride * interceptStep;
      ++iterate_.version;
      return fall;
    }
    reportShortfall(1);
    stride /= 2;
    for (Index at = 0; at < length(to); ++at) to[at] = (from[at] + to[at]) / 2;
  }
  return 0;
}

}  // namespace sparsepath
