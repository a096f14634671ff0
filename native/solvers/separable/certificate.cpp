#include "solvers/separable/certificate.hpp"

#include "kernels/dispatch.hpp"

namespace sparsepath {

Certificate::Certificate(const Problem& problem)
    : problem_(problem),
      roundings_(8 + std::sqrt(static_cast<double>(problem.design.rows())) / 4),
      linkSize_(problem.loss.linkSize()),
      totalWeight_(sum(problem.weights)) {}

void Certificate::calibrate(const LossPoint& null) {
  nullLoss_ = null.value.halfDeviance;
  residualSize_ = weightedNorm(null.residual, problem_.weights);
}

void Certificate::follow(const Iterate& iterate, const WorkingSet& set) {
  double predictorError = roundings_ * linkSize_ + largestMagnitude(iterate.intercepts);
  for (const Index column : set.columns()) {
    predictorError += std::abs(iterate.beta[column]) * problem_.magnitudes[column];
  }
  const double curvature = sum(iterate.point.curvature);
  // Where a few rows hold the curvature, its root mean square is well above its mean.
  const double stiffness = problem_.loss.traits().piecewise
                               ? weightedNorm(iterate.point.curvature, problem_.weights)
                               : curvature / totalWeight_;
  resolution_ = kEpsilon * (roundings_ * residualSize_ + predictorError * stiffness);
  lossResolution_ = kEpsilon * roundings_ * linkSize_ * curvature;
}

void resolveGradient(const Problem& problem, Index block, Values gradient, double resolution,
                     Vector& out) {
  const Values magnitudes = problem.penalty.columns(block).of(problem.magnitudes);
  out.resize(gradient.size());
  for (Index j = 0; j < length(out); ++j) {
    out[j] = softThreshold(gradient[j], resolution * magnitudes[j]);
  }
}

double Certificate::freeGradient(const Iterate& iterate,
                                 std::span<const WorkingSet::Member> members, double ridge) const {
  double largest = 0;
  if (problem_.intercept) largest = largestMagnitude(problem_.sumByOutput(iterate.point.residual));
  for (const auto& [block, positions] : members) {
    const BlockPenalty penalty = problem_.penalty[block];
    if (!penalty.isFree()) continue;
    const Index column = problem_.penalty.columns(block).begin;
    const double beta = iterate.beta[column];
    const double pull = penalty.unblocked(0, beta, iterate.gradient[column] - ridge * beta);
    largest = std::max(largest, std::abs(pull) / problem_.magnitudes[column]);
  }
  return largest;
}

double Certificate::gap(const Iterate& iterate, const WorkingSet& set, Strength strength) const {
  // With a ridge, the certificate allows for a gradient on the free columns.
  const double unsettled =
      freeGradient(iterate, strength.ridge > 0 ? set.members().first(0) : set.members(), 0);
  return gapWith(unsettled, iterate, set, strength);
}

double Certificate::settledGap(const Iterate& iterate, const WorkingSet& set,
                               Strength strength) const {
  return gapWith(0, iterate, set, strength);
}

double Certificate::gapWith(double unsettled, const Iterate& iterate, const WorkingSet& set,
                            Strength strength) const {
  Vector beta;
  Vector gradient;
  gather(iterate.beta, set.columns(), beta);
  gather(iterate.gradient, set.columns(), gradient);
  if (!allFinite(gradient) || !std::isfinite(iterate.point.value.halfDeviance)) return kInfinity;
  const Candidate candidate{set, beta, gradient, iterate.point.value};
  if (!problem_.isConvex()) {
    const double violation = std::max(unsettled, largestViolation(candidate, strength));
    return violation > resolution() ? nullLoss_ * (violation - resolution()) / residualSize_ : 0;
  }
  if (unsettled <= resolution()) return gap(candidate, strength);
  // The only dual point at hand is 0.
  return candidate.loss.halfDeviance + set.penalty(beta, strength);
}

double Certificate::largestViolation(const Candidate& candidate, Strength strength) const {
  Vector rest(candidate.gradient.begin(), candidate.gradient.end());
  candidate.set.subtractSubgradient(candidate.beta, strength, rest);
  for (Index at = 0; at < length(rest); ++at) {
    rest[at] /= problem_.magnitudes[candidate.set.columns()[at]];
  }
  return largestMagnitude(rest);
}

double Certificate::gap(const Candidate& candidate, Strength strength) const {
  if (!allFinite(candidate.gradient)) return kInfinity;
  const auto [lambda, ridge] = strength;
  // A bound's force is a subgradient at any scale, so it adds nothing to the gap.
  Vector unheld(candidate.gradient.begin(), candidate.gradient.end());
  Vector resolved;
  double dualNorm = lambda;
  // The conjugate of a norm plus a ridge is excess^2 / (2 ridge).
  double conjugate = 0;
  for (const auto& [block, positions] : candidate.set.members()) {
    const BlockPenalty penalty = problem_.penalty[block];
    const MutableValues gradient = positions.of(unheld);
    penalty.subtractBoundForces(positions.of(candidate.beta), lambda, ridge, gradient);
    if (ridge == 0 && penalty.isFree()) continue;
    resolveGradient(problem_, block, gradient, resolution(), resolved);
    dualNorm = penalty.dualNorm(resolved, dualNorm);
    if (ridge > 0) conjugate += square(std::max(penalty.excess(gradient, lambda), 0.0)) / ridge / 2;
  }
  const double penalty = candidate.set.penalty(candidate.beta, strength);
  const double alignment = inner(unheld, candidate.beta);

  // Either shrink the residual until it is feasible, or keep it and pay the conjugate.
  const double shrinkage = dualNorm > lambda ? lambda / dualNorm : 1;
  double gap = candidate.loss.gapAt(shrinkage) + std::abs(penalty - shrinkage * alignment);
  if (ridge > 0) gap = std::min(gap, std::abs(penalty + conjugate - alignment));
  return gap + kEpsilon * penalty;
}

}  // namespace sparsepath
