#pragma once

#include <cmath>

#include "runtime/types.hpp"

namespace sparsepath {

inline double softThreshold(double value, double threshold) {
  return std::copysign(std::max(std::abs(value) - threshold, 0.0), value);
}

/** Inline, unlike `inner`, because most blocks hold a few numbers. */
inline double blockInner(Values a, Values b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/**
 * One block's norm, P(x) = normWeight |x| + sum of l1Weights[j] |x[j]|.
 * A block with no norm weight has a single column.
 */
struct BlockPenalty {
  double normWeight;
  Values l1Weights;

  [[nodiscard]] bool isFree() const { return normWeight == 0 && l1Weights[0] == 0; }

  /** P(x). */
  [[nodiscard]] double value(Values x) const;

  /** P(to) - P(from), accurate also when they nearly cancel. */
  [[nodiscard]] double change(Values from, Values to) const;

  /** If positive, the distance from `gradient` to the subgradients of lambda P at 0. */
  [[nodiscard]] double excess(Values gradient, double lambda) const {
    double squares = 0;
    for (Index j = 0; j < length(gradient); ++j) {
      squares += square(std::max(std::abs(gradient[j]) - lambda * l1Weights[j], 0.0));
    }
    return std::sqrt(squares) - lambda * normWeight;
  }

  /** The least lambda, from `atLeast` up, that leaves no excess. Infinite if there is none. */
  [[nodiscard]] double dualNorm(Values gradient, double atLeast) const;

  /** Replaces v with the minimiser of |x - v|^2 / 2 + step P(x). */
  void shrink(MutableValues v, double step) const;

  /** Takes from `gradient` the nearest subgradient of lambda P at x. */
  void subtractSubgradient(Values x, double lambda, MutableValues gradient) const;

  /** Sets to 0 whatever passed through a kink on the way from `from` to `to`. */
  void stopAtKinks(Values from, MutableValues to) const;

  /** The least t > 0 at which x + t step reaches a kink, or infinity. */
  [[nodiscard]] double firstKink(Values x, Values step) const;
};

}  // namespace sparsepath
