#pragma once

#include <map>
#include <string>

#include "matrix/matrix.hpp"
#include "matrix/mixed_design.hpp"
#include "matrix/whitening.hpp"

namespace sparsepath {

enum class Standardization { none, unitVariance, orthonormal };

/**
 * A linear predictor for K outputs that lists only the coefficients that it uses. Column j of
 * output k is numbered j K + k. A repeated column adds up.
 */
struct LinearPredictor {
  Vector intercepts;
  IndexList columns;
  Vector coefficients;

  /** From a full list of coefficients. */
  static LinearPredictor of(Vector intercepts, Values all) {
    LinearPredictor out{std::move(intercepts), {}, {}};
    for (Index column = 0; column < length(all); ++column) {
      if (all[column] == 0) continue;
      out.columns.push_back(column);
      out.coefficients.push_back(all[column]);
    }
    return out;
  }
};

/** The K of a group's norm, the root of beta'K beta. */
struct Kernel {
  /** As an error names it. */
  std::string name;
  Vector entries;
};

/** Which columns belong to which groups. A column of several groups has a coefficient in each. */
struct Grouping {
  /** One entry in each for every membership, with the columns ascending. */
  IndexList columns;
  IndexList groupOf;
  Index groups = 0;
  /** By group. The others have the Euclidean norm. */
  std::map<Index, Kernel> kernels;
};

/** Makes the columns that are orthogonal to `contrast` count as constant. */
void markConstant(const Matrix& x, Values contrast, std::span<ColumnSummary> summaries, Team& team);

/**
 * The design on which penalties act, and the way back to the caller's columns. Each group's
 * columns are adjacent in it, its norm is Euclidean, and columns that carry no information are left
 * out. Every column is there once for each output.
 */
class Standardized {
 public:
  struct Options {
    Standardization kind;
    /** Whether the model can absorb a shift of the columns. */
    bool centred;
    Index outputs;
  };

  /** The weights sum to 1. If orthonormal groups' whitenings are `known`, it reads no column. */
  Standardized(const Matrix& x, std::span<const ColumnSummary> summaries, Values weights,
               const Grouping& grouping, Options options, std::span<const Whitening> known,
               Team& team);

  [[nodiscard]] Design& design() const { return *design_; }
  [[nodiscard]] Index groups() const { return length(groups_); }
  [[nodiscard]] Range group(Index index) const {
    return {groups_[index].begin * outputs_, groups_[index].end * outputs_};
  }

  /** The square of a group's default weight: its coefficients, its rank, or 1 under a kernel. */
  [[nodiscard]] Index size(Index group) const { return sizes_[group]; }

  /** Whether the columns are combinations of the caller's. */
  [[nodiscard]] bool isMixed() const { return mixed_ != nullptr; }

  /** If they are, how. */
  [[nodiscard]] std::span<const ColumnMix> mixes() const { return mixed_->mixes(); }

  /** How a column of the design comes from the caller's, unless they are mixed. */
  [[nodiscard]] const ColumnRecipe& recipe(Index column) const {
    return recipes_[column / outputs_];
  }

  /** All of those, for one output. */
  [[nodiscard]] const std::vector<ColumnRecipe>& recipes() const { return recipes_; }

  /** For each column, a bound on the weighted root mean square of what its products add up. */
  [[nodiscard]] Values magnitudes() const { return magnitudes_; }

  /** Whether an orthonormal group lost a direction that is more than rounding error. */
  [[nodiscard]] bool truncated() const { return truncated_; }

  /** The same predictor in the caller's columns and units. */
  [[nodiscard]] LinearPredictor toCallerScale(const LinearPredictor& predictor) const;

  /** The caller's coefficients that some columns move. Those of overlapping groups repeat. */
  [[nodiscard]] IndexList sourcesOf(Indices columns) const {
    const IndexList listed(columns.begin(), columns.end());
    return toCallerScale({Vector(outputs_), listed, Vector(listed.size(), 1.0)}).columns;
  }

  /** The reverse of `toCallerScale`, for a full list. Every group gets all of its columns'. */
  [[nodiscard]] Vector toDesignScale(Values coefficients) const;

 private:
  std::vector<Whitening> whitenGroups(const Matrix& x, std::span<const ColumnSummary> summaries,
                                      Values weights, bool centred, Team& team) const;
  std::vector<ColumnMix> orthonormalMixes(std::vector<Whitening> whitenings);
  std::vector<ColumnMix> kernelMixes(const Grouping& grouping, Indices places);
  void mix(std::vector<ColumnMix> mixes);

  Index outputs_;
  std::vector<ColumnRecipe> recipes_;
  std::vector<Range> groups_;
  IndexList sizes_;
  Vector magnitudes_;
  bool truncated_ = false;
  std::unique_ptr<Design> design_;
  /** The part of `design_` that mixes columns, if any does. */
  MixedDesign* mixed_ = nullptr;
};

}  // namespace sparsepath
