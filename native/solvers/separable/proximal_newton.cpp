#include "solvers/separable/proximal_newton.hpp"

#include <utility>

#include "runtime/cancellation.hpp"

namespace sparsepath {
namespace {

/** A step that leaves more than this share of the error gets fresh curvature at once. */
constexpr double kWorstContraction = 0.5;
/** After this many such steps at one lambda, the rounding of the design is blamed. */
constexpr Index kMostPoorSteps = 3;
constexpr double kFirstCaution = 1e-2;
constexpr double kLeastCaution = 1e-10;
constexpr double kCautionChange = 4;
// In units of the penalty's concavity. At the most, the model is convex with a margin.
constexpr double kLeastStiffness = 1.0 / 256;
constexpr double kMostStiffness = 4;
constexpr Index kMostHalvings = 50;
/** Halving need not help on a step into another basin. */
constexpr Index kMostConcaveHalvings = 3;

}  // namespace

ProximalNewton::ProximalNewton(const Problem& problem, const Certificate& certificate,
                               Iterate& iterate, std::uint64_t seed)
    : problem_(problem),
      iterate_(iterate),
      set_(problem.penalty),
      subproblem_(problem, set_),
      solver_(subproblem_, certificate, seed),
      search_(problem, certificate, iterate, set_),
      caution_(problem.loss.traits().piecewise ? kFirstCaution : 0) {
  checkCancelled();
}

void ProximalNewton::reportShortfall(double contraction) {
  if (subproblem_.steering().isRounded() && contraction > kWorstContraction) ++poorSteps_;
  if (problem_.loss.traits().quadratic) return;
  const double passes = 2 * static_cast<double>(set_.size()) * problem_.design.columnCost();
  regret_ += contraction > kWorstContraction ? kInfinity : passes + subproblem_.spent;
}

bool ProximalNewton::stopRounding() {
  const bool wasRounded = poorSteps_ <= kMostPoorSteps && steering().isRounded();
  poorSteps_ = kMostPoorSteps + 1;
  return wasRounded;
}

double ProximalNewton::step(Strength strength, Goal goal) {
  if (std::exchange(lambda_, strength.lambda) != strength.lambda && poorSteps_ < kMostPoorSteps) {
    poorSteps_ = 0;
  }
  const bool isConcave = problem_.penalty.concavity().exists() && set_.size() > 0;
  while (propose(strength, goal)) {
    const bool canStiffen = isConcave && stiffness_ < kMostStiffness;
    const auto [stride, fall] =
        search_.run(step_, strength, canStiffen ? kMostConcaveHalvings : kMostHalvings);
    if (stride < 1) reportShortfall(1);
    adaptCaution(stride);
    if (stride >= 1) stiffness_ = stiffness_ > kLeastStiffness ? stiffness_ / kCautionChange : 0;
    if (stride > 0 || !canStiffen) return fall;
    stiffness_ = std::max(stiffness_ * kCautionChange, kLeastStiffness);
  }
  return 0;
}

void ProximalNewton::adaptCaution(double stride) {
  if (caution_ == 0) return;
  if (stride >= 1) {
    caution_ = std::max(caution_ / kCautionChange, kLeastCaution);
  } else if (stride < 0.5) {
    caution_ = std::min(caution_ * std::max(kCautionChange, 0.1 / (stride + 1e-4)), 1.0);
  }
}

/** Solves the model. False if that moves nothing. */
bool ProximalNewton::propose(Strength strength, Goal goal) {
  const bool isQuadratic = problem_.loss.traits().quadratic;
  if (subproblem_.steer(poorSteps_ < kMostPoorSteps)) regret_ = kInfinity;
  if (isQuadratic ? regret_ > 0 : regret_ >= subproblem_.freezeCost()) {
    subproblem_.freeze(iterate_.point, caution_);
    regret_ = 0;
  }
  subproblem_.expandAt(iterate_, strength);
  if (stiffness_ > 0) subproblem_.stiffen(stiffness_ * problem_.penalty.concavity().curvature());
  step_.from = subproblem_.beta;
  solver_.solve(goal);
  step_.to = subproblem_.beta;

  IndexList moved;
  Vector steps;
  step_.reach = 0;
  for (Index at = 0; at < set_.size(); ++at) {
    if (step_.to[at] == step_.from[at]) continue;
    moved.push_back(set_.columns()[at]);
    steps.push_back(step_.to[at] - step_.from[at]);
    step_.reach += std::abs(steps.back()) * problem_.magnitudes[moved.back()];
  }
  step_.intercepts = subproblem_.completeStep(moved, steps, step_.predictor);
  step_.reach += largestMagnitude(step_.intercepts);
  return step_.reach != 0;
}

}  // namespace sparsepath
