#pragma once

#include "solvers/separable/block_sweep.hpp"
#include "solvers/separable/newton_solver.hpp"

namespace sparsepath {

/** Alternates sweeps, which find the support, with Newton steps, which converge on it. */
class SubproblemSolver {
 public:
  SubproblemSolver(Subproblem& subproblem, std::uint64_t seed)
      : subproblem_(subproblem), sweep_(subproblem, seed), system_(subproblem), newton_(system_) {}

  /** Cuts the violation of the optimality conditions to the share `reduction`, or until it stalls. */
  void solve(double reduction);

 private:
  /** Norms of the least subgradient, with each column in units of its magnitude. */
  struct Violation {
    double total;
    /** Over the coefficients that are 0. */
    double atZero;
  };

  enum class Outcome { fullStep, cutShort, reachedKink, failed };

  Violation measure();
  Outcome takeNewtonStep(double reduction);
  bool tryStep(double stride);

  Subproblem& subproblem_;
  BlockSweep sweep_;
  NewtonSystem system_;
  NewtonSolver newton_;
  // By position.
  Vector direction_;
  Vector trialBeta_;
  Vector trialGradient_;
  // Along the support.
  Vector step_;
};

}  // namespace sparsepath
