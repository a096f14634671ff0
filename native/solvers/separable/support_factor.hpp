#pragma once

#include "runtime/buffer.hpp"
#include "solvers/separable/newton_system.hpp"

namespace sparsepath {

/**
 * A Cholesky factor of an earlier Newton system, as a preconditioner for the present one. It
 * follows the support and is otherwise left to age. For the Gaussian lasso it stays exact.
 *
 * A new one is bought once the iterations that it would have saved have cost as much as it does.
 */
class SupportFactor {
 public:
  explicit SupportFactor(const NewtonSystem& system) : system_(system) {}

  [[nodiscard]] bool exists() const { return !columns_.empty(); }

  /** Adapts the factor to the system's new support, or drops it if it no longer pays. */
  void follow();

  /** Counts that a solve needs another iteration after these. Returns whether to `build` first. */
  bool isDue(Index iterations);

  void build();
  void solve(Values v, MutableValues out);

 private:
  [[nodiscard]] double buildCost() const;
  [[nodiscard]] double iterationCost() const;
  [[nodiscard]] double solveCost() const;
  bool extend();

  const NewtonSystem& system_;
  GrowingSquare lower_;
  /** The design's column behind each row of the factor. */
  IndexList columns_;
  /** The place in the support of each row of the factor. */
  IndexList order_;
  double damping_ = 0;
  /** The cost of the iterations that a fresh factor would have saved. */
  double regret_ = 0;
  /** The longest solve without a factor, in iterations. */
  Index plainIterations_ = 0;
  Vector permuted_;
};

}  // namespace sparsepath
