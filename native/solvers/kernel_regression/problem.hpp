#pragma once

#include "solvers/kernel_regression/solver.hpp"

namespace sparsepath {

/** What fits with different weights have in common. They take turns. */
struct KernelProblem {
  const Matrix& x;
  /** y less the offset. */
  Values target;
  const KernelRegressionSettings& settings;
  Team& team;
  SharedKernel kernel{};

  /** The solver must end before the next is made. */
  std::unique_ptr<KernelSolver> solverFor(const KernelSample& sample);
};

[[noreturn]] void throwKernelOverflow();

}  // namespace sparsepath
