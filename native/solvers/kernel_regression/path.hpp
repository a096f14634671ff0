#pragma once

#include "solvers/kernel_regression/problem.hpp"

namespace sparsepath {

/** One entry for each model, or for each model and row, with the caller's rows adjacent. */
struct KernelRegressionPath {
  Vector positions;
  Vector gaps;
  /** max |a_i| / w_i. */
  Vector bounds;
  /** Weighted sums of squares of the residuals. */
  Vector deviances;
  double nullDeviance = 0;
  Vector freedoms;
  /** tr H and the weighted mean square of the leave-one-out residuals, if they were asked for. */
  Vector traces;
  Vector leaveOneOut;
  /** The coefficients, or if predictions are penalised, those with the intercept. */
  Vector values;
  double intercept = 0;
  Vector scales;
  double stepSize = 0;
  /** The number of models before those that stand in for given positions. */
  Index reached = 0;
  std::string stopReason = "completed";
};

KernelRegressionPath fitKernelRegression(KernelProblem& problem, Values weights,
                                         const ProgressCallback& onProgress);

}  // namespace sparsepath
