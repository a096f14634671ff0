#pragma once

#include "solvers/separable/problem.hpp"

namespace sparsepath {

/**
 * The Hessian in beta under frozen row curvatures h, with the intercept at its best:
 * H = Z' diag(h) Z - total m m', where m holds the columns' means under h.
 */
class Curvature {
 public:
  explicit Curvature(const Problem& problem) : problem_(problem) {}

  void freeze(Values rowCurvatures);

  /** Must precede any other use of these columns. */
  void prepare(Indices columns);

  [[nodiscard]] Values rows() const { return rows_; }
  [[nodiscard]] double total() const { return total_; }

  /** 0 if there is no intercept. */
  [[nodiscard]] double mean(Index column) const { return means_[column]; }

  /** out = H[a, b]. */
  void entries(Indices a, Indices b, MatrixView out) const;

 private:
  const Problem& problem_;
  Vector rows_;
  double total_ = 0;
  /** NaN until prepared. */
  Vector means_;
};

}  // namespace sparsepath
