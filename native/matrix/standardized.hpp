#pragma once

#include "matrix/matrix.hpp"
#include "matrix/mixed_design.hpp"

namespace sparsepath {

enum class Standardization { none, unitVariance, orthonormal };

/** A linear predictor that lists only the columns that it uses. A repeated column adds up. */
struct LinearPredictor {
  double intercept = 0;
  IndexList columns;
  Vector coefficients;
};

/**
 * The design on which penalties act, and the way back to the caller's columns. Each group's
 * columns are adjacent in it, and columns that carry no information are left out.
 */
class Standardized {
 public:
  struct Options {
    Standardization kind;
    bool intercept;
  };

  /** `groupOf` numbers each column's group, from 0 up to `groups`. The weights sum to 1. */
  Standardized(const Matrix& x, Values weights, Indices groupOf, Index groups, Options options,
               Team& team);

  [[nodiscard]] Design& design() const { return *design_; }
  [[nodiscard]] Range group(Index index) const { return groups_[index]; }

  /** The caller's column behind a column of the design, which must not be orthonormal. */
  [[nodiscard]] Index source(Index column) const { return recipes_[column].source; }

  /** For each column, a bound on the weighted root mean square of what its products add up. */
  [[nodiscard]] Values magnitudes() const { return magnitudes_; }

  /** Whether an orthonormal group lost a direction that is more than rounding error. */
  [[nodiscard]] bool truncated() const { return truncated_; }

  /** The same predictor in the caller's columns and units. */
  [[nodiscard]] LinearPredictor toCallerScale(const LinearPredictor& predictor) const;

 private:
  void orthonormalize(const Matrix& x, std::span<const ColumnSummary> summaries, Values weights,
                      bool intercept, Team& team);

  std::vector<ColumnRecipe> recipes_;
  std::vector<Range> groups_;
  Vector magnitudes_;
  bool truncated_ = false;
  std::unique_ptr<Design> design_;
  /** `design_` again, if it is orthonormal. */
  MixedDesign* mixed_ = nullptr;
};

}  // namespace sparsepath
