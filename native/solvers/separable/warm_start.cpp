#include "solvers/separable/warm_start.hpp"

#include <utility>

namespace sparsepath {
namespace {

/** In units of the step before. */
constexpr double kLongestReach = 1.5;

}  // namespace

void WarmStart::moveTo(Strength strength, const WorkingSet& set) {
  if (strength.lambda >= lambda_) return;
  const double reach =
      std::min((lambda_ - strength.lambda) / (earlierLambda_ - lambda_), kLongestReach);
  earlierLambda_ = std::exchange(lambda_, strength.lambda);
  const Vector betaBefore = std::exchange(earlierBeta_, iterate_.beta);
  const double interceptBefore = std::exchange(earlierIntercept_, iterate_.intercept);
  if (betaBefore.empty()) return;

  const auto extend = [&](double now, double before) { return now + reach * (now - before); };
  Vector now;
  gather(iterate_.beta, set.columns(), now);
  Vector ahead(now.size());
  for (Index at = 0; at < set.size(); ++at)
    ahead[at] = extend(now[at], betaBefore[set.columns()[at]]);
  set.stopAtKinks(now, ahead);

  const double intercept = extend(iterate_.intercept, interceptBefore);
  evaluateAt(set, ahead, intercept);
  const double lossFall = iterate_.point.value.halfDeviance - trial_.value.halfDeviance;
  if (!(lossFall > set.penaltyChange(now, ahead, strength))) return;
  std::swap(iterate_.point, trial_);
  scatter(ahead, set.columns(), iterate_.beta);
  iterate_.intercept = intercept;
  ++iterate_.version;
}

/** Forming the predictor afresh also sheds the rounding errors of earlier steps. */
void WarmStart::evaluateAt(const WorkingSet& set, Values beta, double intercept) {
  IndexList support;
  Vector coefficients;
  for (Index at = 0; at < set.size(); ++at) {
    if (beta[at] == 0) continue;
    support.push_back(set.columns()[at]);
    coefficients.push_back(beta[at]);
  }
  std::fill(trial_.predictor.begin(), trial_.predictor.end(), intercept);
  problem_.design.accumulate(support, coefficients, {}, trial_.predictor);
  problem_.loss.evaluate(trial_, problem_.team);
}

}  // namespace sparsepath
