#pragma once

#include "solvers/separable/fit.hpp"

namespace sparsepath {

/** The problem of a request, with all that it refers to. The arguments must outlive it. */
class PosedProblem {
 public:
  PosedProblem(const Matrix& x, const PathRequest& request, Team& team);
  PosedProblem(const PosedProblem&) = delete;
  PosedProblem& operator=(const PosedProblem&) = delete;

  [[nodiscard]] const Standardized& standardized() const { return standardized_; }
  [[nodiscard]] const Problem& problem() const { return problem_; }

  /** Those of x. Columns that cannot change the loss count as constant. */
  [[nodiscard]] std::span<const ColumnSummary> summaries() const { return summaries_; }

 private:
  Vector weights_;
  std::unique_ptr<Loss> loss_;
  std::vector<ColumnSummary> summaries_;
  Standardized standardized_;
  Penalty penalty_;
  Vector stackedWeights_;
  Problem problem_;
};

}  // namespace sparsepath
