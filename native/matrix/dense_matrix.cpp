#include "matrix/dense_matrix.hpp"

#include "kernels/dispatch.hpp"
#include "matrix/dense_design.hpp"
#include "matrix/mapped_file.hpp"
#include "matrix/summary.hpp"
#include "runtime/buffer.hpp"

namespace sparsepath {
namespace {

/** Column-major entries, and whatever must live for them to be read. */
template <class Scalar>
struct Entries {
  const Scalar* data;
  std::shared_ptr<const void> owner = {};
  /** Where each column is in `data`, and its number in errors. If empty, that is its index. */
  IndexList places = {};
  IndexList numbers = {};

  static Entries owning(Buffer<Scalar> buffer) {
    return {buffer.data(), std::make_shared<Buffer<Scalar>>(std::move(buffer))};
  }
};

Index listedAt(Indices list, Index at) { return list.empty() ? at : list[at]; }

template <class Scalar>
class DenseMatrix final : public Matrix {
 public:
  DenseMatrix(Entries<Scalar> entries, Index rows, Index cols)
      : Matrix(rows, cols), entries_(std::move(entries)) {}

  std::vector<ColumnSummary> summarize(Values weights, Team& team) const override {
    std::vector<ColumnSummary> summaries(cols());
    const Index typicalRow = largestAt(weights);
    const auto moments = denseLoops<Scalar>().moments;
    team.split(cols(), static_cast<double>(rows()), [&](Range piece) {
      for (Index col = piece.begin; col < piece.end; ++col) {
        const Scalar* values = column(col);
        const Index number = listedAt(entries_.numbers, col);
        summaries[col] = summarizeColumn(
            number, values[typicalRow],
            [&](double pivot) { return moments(values, pivot, weights.data(), rows()); },
            [&] {
              for (Index row = 0; row < rows(); ++row) requireFiniteEntry(values[row], row, number);
            });
      }
    });
    return summaries;
  }

  [[nodiscard]] double centringShift(const ColumnSummary& summary) const override {
    return summary.mean;
  }

  std::unique_ptr<Design> design(std::span<const ColumnRecipe> recipes, Team& team) const override {
    std::vector<DenseColumn<Scalar>> columns;
    columns.reserve(recipes.size());
    for (const ColumnRecipe& recipe : recipes) {
      columns.push_back({column(recipe.source), recipe.shift, recipe.scale});
    }
    return std::make_unique<DenseDesign<Scalar>>(rows(), std::move(columns), team, Precision::full,
                                                 &bytes_);
  }

  [[nodiscard]] std::unique_ptr<Matrix> subset(Indices rows, Indices columns) const override {
    Buffer<Scalar> copy(length(rows) * length(columns));
    Scalar* next = copy.data();
    for (const Index col : columns) {
      for (const Index row : rows) *next++ = column(col)[row];
    }
    return std::make_unique<DenseMatrix>(Entries<Scalar>::owning(std::move(copy)), length(rows),
                                         length(columns));
  }

 private:
  [[nodiscard]] const Scalar* column(Index col) const {
    return entries_.data + listedAt(entries_.places, col) * rows();
  }

  Entries<Scalar> entries_;
  mutable ByteStore bytes_;
};

/**
 * Copies the listed columns of rows that are `stride` long. Tiles suit the cache, and blocks of
 * tiles use whole pages on both sides, which may be on a disk.
 */
template <class Scalar>
void transpose(const Scalar* byRow, Index stride, Indices listed, Index rows, Index cols,
               Scalar* byColumn, Team& team) {
  constexpr Index kTile = 32;
  constexpr Index kBlock = 1024;
  const auto copyTile = [&](Index top, Index left) {
    for (Index col = left; col < std::min(cols, left + kTile); ++col) {
      const Scalar* source = byRow + listedAt(listed, col);
      for (Index row = top; row < std::min(rows, top + kTile); ++row) {
        byColumn[row + col * rows] = source[row * stride];
      }
    }
  };
  const Index across = ceilDiv(cols, kBlock);
  team.run(ceilDiv(rows, kBlock) * across, [&](Index block) {
    const Index firstRow = block / across * kBlock;
    const Index firstCol = block % across * kBlock;
    for (Index left = firstCol; left < std::min(cols, firstCol + kBlock); left += kTile) {
      team.checkCancelled();
      for (Index top = firstRow; top < std::min(rows, firstRow + kBlock); top += kTile) {
        copyTile(top, left);
      }
    }
  });
}

}  // namespace

template <class Scalar>
std::unique_ptr<Matrix> makeDenseMatrix(const Scalar* data, Index rows, Index cols, Order order,
                                        Team& team) {
  Entries<Scalar> entries{data};
  if (order == Order::byRow) {
    Buffer<Scalar> copy(rows * cols);
    transpose(data, cols, {}, rows, cols, copy.data(), team);
    entries = Entries<Scalar>::owning(std::move(copy));
  }
  return std::make_unique<DenseMatrix<Scalar>>(std::move(entries), rows, cols);
}

template <class Scalar>
std::unique_ptr<Matrix> makeMappedMatrix(const StoredMatrix& stored, Team& team) {
  const auto& [path, offset, rows, allCols, order, columns, scratch, lost] = stored;
  const Index cols = columns.empty() ? allCols : length(columns);
  const Index columnBytes = rows * static_cast<Index>(sizeof(Scalar));
  const auto file =
      std::make_shared<MappedFile>(MappedFile::open(path, offset + allCols * columnBytes, lost));
  const auto* data = reinterpret_cast<const Scalar*>(file->data() + offset);
  Entries<Scalar> entries{data, file, columns};
  if (order == Order::byRow && scratch.empty()) {
    Buffer<Scalar> copy(rows * cols);
    transpose(data, allCols, columns, rows, cols, copy.data(), team);
    entries = Entries<Scalar>::owning(std::move(copy));
  } else if (order == Order::byRow) {
    const auto copy =
        std::make_shared<MappedFile>(MappedFile::scratch(scratch, cols * columnBytes, lost));
    auto* byColumn = reinterpret_cast<Scalar*>(copy->data());
    transpose(data, allCols, columns, rows, cols, byColumn, team);
    entries = {byColumn, copy};
  }
  entries.numbers = columns;
  return std::make_unique<DenseMatrix<Scalar>>(std::move(entries), rows, cols);
}

template std::unique_ptr<Matrix> makeDenseMatrix(const float*, Index, Index, Order, Team&);
template std::unique_ptr<Matrix> makeDenseMatrix(const double*, Index, Index, Order, Team&);
template std::unique_ptr<Matrix> makeMappedMatrix<float>(const StoredMatrix&, Team&);
template std::unique_ptr<Matrix> makeMappedMatrix<double>(const StoredMatrix&, Team&);

}  // namespace sparsepath
