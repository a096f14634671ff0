#pragma once

#include "kernels/loop_table.hpp"
#include "matrix/design.hpp"

namespace sparsepath {

/** How much faster a multiply-add is in a dense `cross` than in `dot`. */
inline constexpr double kCrossSpeedup = 4;
/** How much faster again it is in float32. */
inline constexpr double kRoughCrossSpeedup = 2;

/** Dense columns, read in place. Tall products are split among threads by row, others by column. */
template <class Scalar>
class DenseDesign final : public Design {
 public:
  /** A rough design may form Gram matrices in float32. Without a store, it has no sketch. */
  DenseDesign(Index rows, std::vector<DenseColumn<Scalar>> columns, Team& team,
              Precision precision = Precision::full, ByteStore* store = nullptr)
      : rows_(rows),
        columns_(std::move(columns)),
        team_(team),
        precision_(precision),
        store_(store) {}

  /** Gives up the sketch and the rounded copy if they could take more bytes than this. */
  void limitCopies(double bytes) { room_ = bytes; }

  void replace(Index index, const DenseColumn<Scalar>& column) { columns_[index] = column; }

  [[nodiscard]] Index rows() const override { return rows_; }
  void dot(Indices columns, Values v, MutableValues out) override;
  void dotEach(Indices columns, const double* vectors, Index stride, MatrixView out) override;
  void accumulate(Indices columns, Values coefficients, Values weights, MutableValues v) override;
  void accumulateEach(Indices columns, MatrixView coefficients, MatrixView out) override;
  void cross(Indices a, Indices b, Values weights, MatrixView out) override;
  void squares(Indices columns, Values weights, MutableValues out) override;
  void gram(Indices columns, Values weights, Values target, MatrixView out) override;
  [[nodiscard]] double columnCost() const override;
  [[nodiscard]] double crossCost() const override;
  std::unique_ptr<Design> rounded() override;
  std::unique_ptr<Sketch> sketch() override;

  /** These rows alone, on another team. */
  [[nodiscard]] std::unique_ptr<Design> slice(Range rows, Team& team) const {
    std::vector<DenseColumn<Scalar>> columns = columns_;
    for (DenseColumn<Scalar>& column : columns) column.values += rows.begin;
    return std::make_unique<DenseDesign>(rows.size(), std::move(columns), team, precision_);
  }

 private:
  [[nodiscard]] Panel<Scalar> panel(Indices columns, Range rows) const {
    return {columns_.data(), columns.data(), length(columns), rows.begin, rows.end};
  }
  [[nodiscard]] bool hasRoomFor(double entryBytes) const {
    return entryBytes * columnCost() * static_cast<double>(columns_.size()) <= room_;
  }
  [[nodiscard]] Index rowParts(Index columns) const;
  void sumByColumn(decltype(DenseLoops<Scalar>::dot) loop, Indices columns, Values v,
                   MutableValues out);
  void addCross(Indices a, Indices b, Range rows, Values weights, Index diagonal,
                MatrixView out) const;
  void addGram(Indices columns, Range rows, Values rootWeights, Values target,
               MatrixView out) const;
  void addRoughGram(Indices columns, Range rows, Values rootWeights, MatrixView out) const;
  void roughGram(Indices columns, Values weights, MatrixView out);
  template <class Add>
  void sumOverRows(Index parts, bool isUpper, MatrixView out, const Add& add) const;

  Index rows_;
  std::vector<DenseColumn<Scalar>> columns_;
  Team& team_;
  Precision precision_;
  ByteStore* store_;
  double room_ = kInfinity;
  Vector partials_;
};

}  // namespace sparsepath
