#include "matrix/dense_matrix.hpp"

#include "kernels/dispatch.hpp"
#include "matrix/dense_design.hpp"
#include "matrix/mapped_file.hpp"
#include "matrix/summary.hpp"
#include "runtime/buffer.hpp"
#include "runtime/system_limits.hpp"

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
  Scratch scratch = {};
  /** The bytes that rough copies may take. */
  double room = kInfinity;
};

/** New storage, which `fill` writes. */
template <class Scalar, class Fill>
Entries<Scalar> filledEntries(Index count, const Scratch& scratch, const Fill& fill) {
  if (scratch.folder.empty() || count == 0) {
    const auto buffer = std::make_shared<Buffer<Scalar>>(count);
    fill(buffer->data());
    return {buffer->data(), buffer};
  }
  const auto file = std::make_shared<MappedFile>(
      MappedFile::scratch(scratch.folder, count * sizeof(Scalar), scratch.lost));
  auto* data = reinterpret_cast<Scalar*>(file->data());
  fill(data);
  return {data, file};
}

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
    auto design = std::make_unique<DenseDesign<Scalar>>(rows(), std::move(columns), team,
                                                        Precision::full, &bytes_);
    design->limitCopies(entries_.room);
    return design;
  }

  [[nodiscard]] std::unique_ptr<Matrix> subset(Indices rows, Indices columns) const override {
    const auto fill = [&](Scalar* next) {
      for (const Index col : columns) {
        for (const Index row : rows) *next++ = column(col)[row];
      }
    };
    return std::make_unique<DenseMatrix>(
        filledEntries<Scalar>(length(rows) * length(columns), entries_.scratch, fill), length(rows),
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
    entries = filledEntries<Scalar>(
        rows * cols, {}, [&](Scalar* out) { transpose(data, cols, {}, rows, cols, out, team); });
  }
  return std::make_unique<DenseMatrix<Scalar>>(std::move(entries), rows, cols);
}

template <class Scalar>
std::unique_ptr<Matrix> makeMappedMatrix(const StoredMatrix& stored, Team& team) {
  const Index rows = stored.rows;
  const Index cols = stored.columns.empty() ? stored.cols : length(stored.columns);
  const Index bytes = stored.offset + rows * stored.cols * static_cast<Index>(sizeof(Scalar));
  const auto file =
      std::make_shared<MappedFile>(MappedFile::open(stored.path, bytes, stored.scratch.lost));
  const auto* data = reinterpret_cast<const Scalar*>(file->data() + stored.offset);
  Entries<Scalar> entries{data, file, stored.columns};
  if (stored.order == Order::byRow) {
    entries = filledEntries<Scalar>(rows * cols, stored.scratch, [&](Scalar* out) {
      transpose(data, stored.cols, stored.columns, rows, cols, out, team);
    });
  }
  entries.numbers = stored.columns;
  entries.scratch = stored.scratch;
  entries.room = std::min(machineMemoryLeft(), cgroupMemoryLeft()) / 2;
  return std::make_unique<DenseMatrix<Scalar>>(std::move(entries), rows, cols);
}

template std::unique_ptr<Matrix> makeDenseMatrix(const float*, Index, Index, Order, Team&);
template std::unique_ptr<Matrix> makeDenseMatrix(const double*, Index, Index, Order, Team&);
template std::unique_ptr<Matrix> makeMappedMatrix<float>(const StoredMatrix&, Team&);
template std::unique_ptr<Matrix> makeMappedMatrix<double>(const StoredMatrix&, Team&);

}  // namespace sparsepath
