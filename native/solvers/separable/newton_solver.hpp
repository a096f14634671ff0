#pragma once

#include "solvers/separable/deflation.hpp"
#include "solvers/separable/support_factor.hpp"

namespace sparsepath {

/** Preconditioned conjugate gradients for a run of similar Newton systems. */
class NewtonSolver {
 public:
  explicit NewtonSolver(NewtonSystem& system)
      : system_(system), factor_(system), deflation_(system) {}

  /**
   * A descent direction whose residual is at most `reduction` of the right side, or else is 0
   * along the rays and has a `largestTilt` of at most `tilt`.
   */
  Values solve(double reduction, double tilt);

  /** Whether the last solve had only the diagonal to help it, and so was no better than sweeps. */
  [[nodiscard]] bool wasPlain() const { return !deflated_ && !factor_.exists(); }

 private:
  [[nodiscard]] double remaining();

  NewtonSystem& system_;
  SupportFactor factor_;
  Deflation deflation_;
  bool deflated_ = false;

  Vector solution_;
  Vector residual_;
  Vector preconditioned_;
  Vector direction_;
  Vector product_;
};

}  // namespace sparsepath
