#pragma once

#include "kernels/loop_table.hpp"
#include "solvers/kernel_regression/settings.hpp"

namespace sparsepath {

/**
 * The rows of one fit, with those that have weight first, and their kernel. K has every row, and a
 * column for each row with weight. Sign descent has a `SharedKernel` in its place.
 */
class KernelSample {
 public:
  /** `target` is y less the offset. */
  KernelSample(const Matrix& x, Values target, Values weights,
               const KernelRegressionSettings& settings, Team& team);

  /** The rows with weight. */
  [[nodiscard]] Index size() const { return length(weights_); }
  /** The caller's index of every row. */
  [[nodiscard]] Indices rows() const { return rows_; }
  /** Less the intercept. */
  [[nodiscard]] Values y() const { return y_; }
  [[nodiscard]] Values weights() const { return weights_; }
  /** 1, or the mean weight if that is less. Defaults are divided by it, to suit any scale. */
  [[nodiscard]] double unitWeight() const {
    return std::min(1.0, sum(weights_) / static_cast<double>(size()));
  }
  [[nodiscard]] double intercept() const { return intercept_; }
  /** What each column is divided by, or 0 if it is left out. */
  [[nodiscard]] const Vector& scales() const { return scales_; }
  /** How the columns of x become those of the points. */
  [[nodiscard]] std::span<const ColumnRecipe> recipes() const { return recipes_; }
  [[nodiscard]] MatrixView kernel() const { return kernel_->view(); }
  /** Its share of the weight that lambda refers to. */
  [[nodiscard]] double share() const { return share_; }
  [[nodiscard]] Team& team() const { return team_; }

  /** out += K[, columns] coefficients, in as many leading rows as `out` has. */
  void accumulate(Indices columns, Values coefficients, MutableValues out) const;

  /** K a, for every row. */
  [[nodiscard]] Vector predict(Values coefficients) const;

  /** K w, for the rows with weight. Its largest entry bounds the eigenvalues of K W. */
  [[nodiscard]] Vector rowSums() const;
  [[nodiscard]] double meanRowSum() const;

  /** A standard deviation of y that outliers do not move, unless most of y is one value. */
  [[nodiscard]] double robustSpread() const;

 private:
  Team& team_;
  IndexList rows_;
  Vector y_;
  Vector weights_;
  Vector scales_;
  std::vector<ColumnRecipe> recipes_;
  double intercept_ = 0;
  double share_ = 1;
  std::optional<KernelMatrix> kernel_;
  std::vector<DenseColumn<double>> columns_;
};

}  // namespace sparsepath
