#pragma once

#include "matrix/design.hpp"

namespace sparsepath {

/** The columns base[, sources] T. `basis` holds T by column. */
struct ColumnMix {
  Range sources;
  Vector basis;

  [[nodiscard]] Index outputs() const { return length(basis) / sources.size(); }
};

/** A design whose columns are combinations of a few of another's. They are never formed. */
class MixedDesign final : public Design {
 public:
  MixedDesign(std::unique_ptr<Design> base, std::vector<ColumnMix> mixes);

  [[nodiscard]] Index rows() const override { return base_->rows(); }
  void dot(Indices columns, Values v, MutableValues out) override;
  void accumulate(Indices columns, Values coefficients, Values weights, MutableValues v) override;
  void cross(Indices a, Indices b, Values weights, MatrixView out) override;
  [[nodiscard]] double columnCost() const override { return base_->columnCost(); }
  [[nodiscard]] double crossCost() const override { return base_->crossCost(); }

  std::unique_ptr<Design> rounded() override;

  [[nodiscard]] std::span<const ColumnMix> mixes() const { return mixes_; }

  /** The reverse of `toBase`, by least squares, for all columns. Each basis must be orthogonal. */
  [[nodiscard]] Vector fromBase(Values baseCoefficients) const;

  /** Rewrites a combination of this design's columns as one of the base's. */
  void toBase(Indices columns, Values coefficients, IndexList& baseColumns,
              Vector& baseCoefficients);

 private:
  /** Adjacent requested columns of one mix, and where their sources stand among the base's. */
  struct Run {
    Range requested;
    Range base;
    MatrixView basis;
  };

  std::vector<Run> plan(Indices columns, IndexList& baseColumns);
  /** out = T'in, with a row of `in` per base column and a row of `out` per requested column. */
  static void mixRows(const std::vector<Run>& runs, MatrixView in, MatrixView out);

  std::unique_ptr<Design> base_;
  std::vector<ColumnMix> mixes_;
  IndexList mixOf_;
  IndexList firstOutput_;
  IndexList baseColumns_;
  Vector baseValues_;
};

}  // namespace sparsepath
