#pragma once

#include "runtime/buffer.hpp"
#include "solvers/separable/newton_system.hpp"

namespace sparsepath {

/**
 * Conjugate gradients for a run of similar Newton systems.
 *
 * The preconditioner is the diagonal, or a Cholesky factor that follows the support and is
 * otherwise left to age. A new factor is bought once the iterations that it would have saved have
 * cost as much as it does.
 */
class NewtonSolver {
 public:
  explicit NewtonSolver(NewtonSystem& system) : system_(system) {}

  /** A descent direction whose residual is at most `reduction` of the right side, if it can be. */
  Values solve(double reduction);

 private:
  [[nodiscard]] bool hasFactor() const { return !columns_.empty(); }
  [[nodiscard]] double factorCost() const;
  [[nodiscard]] double factoredIterationCost() const;
  void followSupport();
  void refactor();
  bool extendFactor();
  void precondition();
  bool wantsFactor(Index iterations);

  NewtonSystem& system_;
  GrowingSquare factor_;
  /** The design's column behind each row of the factor. */
  IndexList columns_;
  /** The place in the support of each row of the factor. */
  IndexList order_;
  double damping_ = 0;
  /** The cost of the iterations that a fresh factor would have saved. */
  double regret_ = 0;
  /** The longest solve without a factor, in iterations. */
  Index plainIterations_ = 0;

  Vector solution_;
  Vector residual_;
  Vector preconditioned_;
  Vector direction_;
  Vector product_;
};

}  // namespace sparsepath
