#include "solvers/separable/certificate.hpp"

#include "kernels/dispatch.hpp"

namespace sparsepath {

void Certificate::calibrate(double nullLoss) {
  const double roundings = 8 + std::sqrt(static_cast<double>(problem_.design.rows())) / 4;
  sumError_ = roundings * kEpsilon * std::sqrt(2 * (nullLoss + problem_.loss.saturatedLoss()));
}

void Certificate::follow(const Iterate& iterate, const WorkingSet& set) {
  coefficientError_ = 0;
  for (const Index column : set.columns()) {
    coefficientError_ += kEpsilon * std::abs(iterate.beta[column]) * problem_.magnitudes[column];
  }
  coefficientError_ *= sum(iterate.point.curvature) / sum(problem_.weights);
}

void Certificate::resolve(Index block, Values gradient, Vector& out) const {
  const Values magnitudes = problem_.penalty.columns(block).of(problem_.magnitudes);
  out.resize(gradient.size());
  for (Index j = 0; j < length(out); ++j) {
    out[j] = softThreshold(gradient[j], resolution() * magnitudes[j]);
  }
}

bool Certificate::isSettled(const Iterate& iterate, const WorkingSet& set,
                            Strength strength) const {
  if (problem_.intercept && !(std::abs(sum(iterate.point.residual)) <= resolution())) return false;
  const auto members = set.members();
  return strength.ridge > 0 || std::all_of(members.begin(), members.end(), [&](const auto& member) {
           const Index column = set.columns()[member.positions.begin];
           return !problem_.penalty[member.block].isFree() ||
                  std::abs(iterate.gradient[column]) <= resolution() * problem_.magnitudes[column];
         });
}

double Certificate::gap(const Iterate& iterate, const WorkingSet& set, Strength strength) const {
  Vector beta;
  Vector gradient;
  gather(iterate.beta, set.columns(), beta);
  gather(iterate.gradient, set.columns(), gradient);
  const Candidate candidate{set, beta, gradient, iterate.point.value};
  if (isSettled(iterate, set, strength)) return gap(candidate, strength);
  // The only dual point at hand is 0.
  return candidate.loss.halfDeviance + candidate.set.penalty(candidate.beta, strength);
}

double Certificate::gap(const Candidate& candidate, Strength strength) const {
  if (!allFinite(candidate.gradient)) return kInfinity;
  const auto [lambda, ridge] = strength;
  Vector resolved;
  double dualNorm = lambda;
  // The conjugate of a norm plus a ridge is excess^2 / (2 ridge).
  double conjugate = 0;
  for (const auto& [block, positions] : candidate.set.members()) {
    const BlockPenalty penalty = problem_.penalty[block];
    if (ridge == 0 && penalty.isFree()) continue;
    const Values gradient = positions.of(candidate.gradient);
    resolve(block, gradient, resolved);
    dualNorm = penalty.dualNorm(resolved, dualNorm);
    if (ridge > 0) conjugate += square(std::max(penalty.excess(gradient, lambda), 0.0)) / ridge / 2;
  }
  const double penalty = candidate.set.penalty(candidate.beta, strength);
  const double alignment = inner(candidate.gradient, candidate.beta);

  // Either shrink the residual until it is feasible, or keep it and pay the conjugate.
  const double shrinkage = dualNorm > lambda ? lambda / dualNorm : 1;
  double gap = candidate.loss.gapAt(shrinkage) + std::abs(penalty - shrinkage * alignment);
  if (ridge > 0) gap = std::min(gap, std::abs(penalty + conjugate - alignment));
  return gap + kEpsilon * penalty;
}

}  // namespace sparsepath
