#pragma once

#include "solvers/kernel_regression/problem.hpp"

namespace sparsepath {

/** What cross-validation needs of a path at given positions. */
struct KernelFold {
  Vector gaps;
  /** For each model that was reached, the predictions of the rows without weight. */
  Vector links;
  /** The number of models before those that stand in. */
  Index reached = 0;
  std::string stopReason = "completed";
};

KernelFold fitKernelFold(KernelProblem& problem, Values weights,
                         const ProgressCallback& onProgress);

}  // namespace sparsepath
