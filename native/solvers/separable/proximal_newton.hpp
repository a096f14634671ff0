#pragma once

#include "solvers/separable/subproblem_solver.hpp"

namespace sparsepath {

/**
 * Descent over a working set and the intercept: minimise a quadratic model of the loss plus the
 * penalty, then search along the step. Gradients are exact, but the model keeps its curvature until
 * the steps lost to its age have cost as much as a new one.
 */
class ProximalNewton {
 public:
  ProximalNewton(const Problem& problem, const Certificate& certificate, Iterate& iterate,
                 std::uint64_t seed);

  [[nodiscard]] WorkingSet& set() { return set_; }

  /**
   * One step, which solves the model as far as `goal`. Needs the working
   * set's gradient, and leaves it out of date. Returns the fall in the objective.
   */
  double step(Strength strength, Goal goal);

  /** Tells that the last step was not enough, and by what factor it cut the error. */
  void reportShortfall(double contraction);

 private:
  double search(Values from, double interceptStep, double rounding);

  const Problem& problem_;
  const Certificate& certificate_;
  Iterate& iterate_;
  WorkingSet set_;
  Subproblem subproblem_;
  SubproblemSolver solver_;
  /** The cost of the steps that fresh curvature might have saved. */
  double regret_ = kInfinity;
  Vector predictorStep_;
  LossPoint trial_;
};

}  // namespace sparsepath
