#include "solvers/separable/certificate.hpp"

namespace sparsepath {

double gradientResolution(Index rows, double nullLoss) {
  return (8 + std::sqrt(static_cast<double>(rows)) / 4) * kEpsilon * std::sqrt(2 * nullLoss);
}

void resolvedGradient(const Problem& problem, const Iterate& iterate, Index block,
                      double resolution, Vector& out) {
  const Range columns = problem.penalty.columns(block);
  out.resize(columns.size());
  for (Index j = 0; j < columns.size(); ++j) {
    const Index column = columns.begin + j;
    out[j] = softThreshold(iterate.gradient[column], resolution * problem.magnitudes[column]);
  }
}

double dualityGap(const Problem& problem, const Iterate& iterate, const WorkingSet& set,
                  Strength strength, double resolution) {
  const auto [lambda, ridge] = strength;
  Vector gradient;
  double dualNorm = lambda;
  // The conjugate of a norm plus a ridge is excess^2 / (2 ridge).
  double conjugate = 0;
  for (const WorkingSet::Member& member : set.members()) {
    const BlockPenalty penalty = problem.penalty[member.block];
    resolvedGradient(problem, iterate, member.block, resolution, gradient);
    if (!allFinite(gradient)) return kInfinity;
    dualNorm = penalty.dualNorm(gradient, dualNorm);
    if (ridge > 0) conjugate += square(std::max(penalty.excess(gradient, lambda), 0.0)) / ridge / 2;
  }

  double penaltyValue = 0;
  double alignment = 0;
  for (const WorkingSet::Member& member : set.members()) {
    const Range columns = problem.penalty.columns(member.block);
    const Values beta = columns.of(iterate.beta);
    penaltyValue += lambda * problem.penalty[member.block].value(beta);
    penaltyValue += ridge * blockInner(beta, beta) / 2;
    alignment += blockInner(columns.of(iterate.gradient), beta);
  }

  // Unless the intercept is optimal, the only dual point at hand is 0.
  if (problem.intercept && !(std::abs(sum(iterate.point.residual)) <= resolution)) {
    return iterate.point.value.halfDeviance + penaltyValue;
  }
  // Either shrink the residual until it is feasible, or keep it and pay the conjugate.
  const double shrinkage = dualNorm > lambda ? lambda / dualNorm : 1;
  double gap = iterate.point.value.gapAt(shrinkage) + std::abs(penaltyValue - shrinkage * alignment);
  if (ridge > 0) gap = std::min(gap, std::abs(penaltyValue + conjugate - alignment));
  return gap + kEpsilon * penaltyValue;
}

}  // namespace sparsepath
