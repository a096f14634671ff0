#include "penalty/block_penalty.hpp"

namespace sparsepath {

double BlockPenalty::value(Values x) const {
  double total = normWeight * std::sqrt(blockInner(x, x));
  for (Index j = 0; j < length(x); ++j) total += l1Weights[j] * std::abs(x[j]);
  return total;
}

double BlockPenalty::change(Values from, Values to) const {
  double total = 0;
  double squaresChange = 0;
  for (Index j = 0; j < length(from); ++j) {
    total += l1Weights[j] * (std::abs(to[j]) - std::abs(from[j]));
    squaresChange += (to[j] - from[j]) * (to[j] + from[j]);
  }
  if (normWeight == 0 || squaresChange == 0) return total;
  const double norms = std::sqrt(blockInner(from, from)) + std::sqrt(blockInner(to, to));
  return total + normWeight * squaresChange / norms;
}

double BlockPenalty::dualNorm(Values gradient, double atLeast) const {
  if (atLeast == kInfinity || excess(gradient, atLeast) <= 0) return atLeast;
  if (normWeight == 0) return std::abs(gradient[0]) / l1Weights[0];
  // The excess is convex and falls with lambda, so Newton's method climbs to its root.
  for (double lambda = atLeast;;) {
    double squares = 0;
    double slope = 0;
    for (Index j = 0; j < length(gradient); ++j) {
      const double left = std::max(std::abs(gradient[j]) - lambda * l1Weights[j], 0.0);
      squares += square(left);
      slope += left * l1Weights[j];
    }
    const double norm = std::sqrt(squares);
    const double step = (norm - lambda * normWeight) / (normWeight + slope / norm);
    if (!(step > kEpsilon * lambda)) return lambda;
    lambda += step;
  }
}

void BlockPenalty::shrink(MutableValues v, double step) const {
  for (Index j = 0; j < length(v); ++j) v[j] = softThreshold(v[j], step * l1Weights[j]);
  if (normWeight == 0) return;
  const double norm = std::sqrt(blockInner(v, v));
  const double kept = norm > step * normWeight ? 1 - step * normWeight / norm : 0;
  for (double& value : v) value *= kept;
}

void BlockPenalty::subtractSubgradient(Values x, double lambda, MutableValues gradient) const {
  const double norm = std::sqrt(blockInner(x, x));
  if (norm == 0) {
    shrink(gradient, lambda);
    return;
  }
  const double pull = lambda * normWeight / norm;
  for (Index j = 0; j < length(x); ++j) {
    const double threshold = lambda * l1Weights[j];
    gradient[j] = x[j] == 0 ? softThreshold(gradient[j], threshold)
                            : gradient[j] - pull * x[j] - std::copysign(threshold, x[j]);
  }
}

void BlockPenalty::stopAtKinks(Values from, MutableValues to) const {
  const bool reversed = normWeight > 0 && blockInner(from, to) <= 0;
  for (Index j = 0; j < length(from); ++j) {
    if (reversed || (l1Weights[j] > 0 && from[j] * to[j] <= 0)) to[j] = 0;
  }
}

double BlockPenalty::firstKink(Values x, Values step) const {
  const double radial = blockInner(x, step);
  double first = normWeight > 0 && radial < 0 ? -blockInner(x, x) / radial : kInfinity;
  for (Index j = 0; j < length(x); ++j) {
    if (l1Weights[j] > 0 && x[j] * step[j] < 0) first = std::min(first, -x[j] / step[j]);
  }
  return first;
}

}  // namespace sparsepath
