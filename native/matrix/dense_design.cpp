#include "matrix/dense_design.hpp"

#include "kernels/dispatch.hpp"
#include "kernels/linear_algebra.hpp"
#include "matrix/rounded_design.hpp"
#include "runtime/buffer.hpp"

namespace sparsepath {
namespace {

constexpr Index kRowUnit = kRoundedRowUnit;
/** A vector of this many rows stays in cache while the columns stream past. */
constexpr Index kRowsPerPart = 4096;
/** Splitting `accumulate` by column costs a vector of partial sums for each part. */
constexpr Index kMostPartialSums = 16;

// In `cross`, a tile of the left columns stays in the first cache and the packed right columns in
// the second.
constexpr Index kCrossRows = 512;
constexpr Index kPackedColumns = 96;
constexpr Index kCrossColumnsPerTask = 128;
/** From this width on, BLAS gains more on a Gram matrix than its extra copies cost. */
constexpr Index kLeastGramColumns = 192;
constexpr Index kGramRows = 384;
constexpr Index kLeastRoughGramColumns = 48;
constexpr Index kLeastRoughGramRows = 224;
constexpr Index kRoughGramRows = 1024;
constexpr Index kMostPartialEntries = Index{1} << 21;

Index longestPiece(Index rows, Index parts) {
  return kRowUnit * ceilDiv(ceilDiv(rows, kRowUnit), parts);
}

Vector rootsOf(Values weights) {
  Vector roots(weights.size());
  for (Index row = 0; row < length(roots); ++row) roots[row] = std::sqrt(weights[row]);
  return roots;
}

}  // namespace

template <class Scalar>
Index DenseDesign<Scalar>::rowParts(Index columns) const {
  if (rows_ < 2 * kRowsPerPart) return 1;
  return Team::tasksFor(columnCost() * columns, rows_ / kRowsPerPart);
}

template <class Scalar>
void DenseDesign<Scalar>::dot(Indices columns, Values v, MutableValues out) {
  sumByColumn(denseLoops<Scalar>().dot, columns, v, out);
}

template <class Scalar>
void DenseDesign<Scalar>::squares(Indices columns, Values weights, MutableValues out) {
  sumByColumn(denseLoops<Scalar>().squares, columns, weights, out);
}

template <class Scalar>
void DenseDesign<Scalar>::sumByColumn(decltype(DenseLoops<Scalar>::dot) loop, Indices columns,
                                      Values v, MutableValues out) {
  const Index count = length(columns);
  const Index parts = rowParts(count);
  if (parts == 1) {
    team_.split(count, columnCost(), [&](Range piece) {
      loop(panel(piece.of(columns), {0, rows_}), v.data(), out.data() + piece.begin);
    });
    return;
  }
  const MatrixView partials = matrixIn(partials_, count, parts);
  team_.run(parts, [&](Index part) {
    loop(panel(columns, pieceOf(rows_, parts, part, kRowUnit)), v.data(), &partials(0, part));
  });
  std::copy_n(partials.data, count, out.data());
  for (Index part = 1; part < parts; ++part) {
    for (Index k = 0; k < count; ++k) out[k] += partials(k, part);
  }
}

template <class Scalar>
void DenseDesign<Scalar>::dotEach(Indices columns, const double* vectors, Index stride,
                                  MatrixView out) {
  const auto loop = denseLoops<Scalar>().cross;
  const Index count = length(columns);
  const Index panels = ceilDiv(rows_, kCrossRows);
  // A task reads all of V, so it needs enough columns to pay for that.
  const Index parts = Team::tasksFor(crossCost() * count * out.cols, count / 32 + 1);
  out.setZero();
  team_.run(count > 0 ? parts : 0, [&](Index part) {
    const Range piece = pieceOf(count, parts, part, 4);
    for (Index index = 0; index < panels; ++index) {
      const Range rows = pieceOf(rows_, panels, index, kRowUnit);
      loop(panel(piece.of(columns), rows), vectors + rows.begin, stride, out.cols, count,
           &out(piece.begin, 0), out.stride);
    }
  });
}

template <class Scalar>
void DenseDesign<Scalar>::accumulate(Indices columns, Values coefficients, Values weights,
                                     MutableValues v) {
  const auto loop = denseLoops<Scalar>().accumulate;
  const double* rowWeights = weights.empty() ? nullptr : weights.data();
  const Index count = length(columns);
  if (const Index parts = rowParts(count); parts > 1) {
    team_.run(parts, [&](Index part) {
      loop(panel(columns, pieceOf(rows_, parts, part, kRowUnit)), coefficients.data(), rowWeights,
           v.data());
    });
    return;
  }
  const Index parts = Team::tasksFor(columnCost() * count, kMostPartialSums);
  if (parts == 1) {
    loop(panel(columns, {0, rows_}), coefficients.data(), rowWeights, v.data());
    return;
  }
  const MatrixView partials = matrixIn(partials_, rows_, parts - 1);
  team_.run(parts, [&](Index part) {
    const Range piece = pieceOf(count, parts, part, 4);
    double* sum = part == 0 ? v.data() : &partials(0, part - 1);
    if (part > 0) std::fill_n(sum, rows_, 0.0);
    loop(panel(piece.of(columns), {0, rows_}), coefficients.data() + piece.begin, rowWeights, sum);
  });
  for (Index part = 1; part < parts; ++part) addScaled(1, {&partials(0, part - 1), v.size()}, v);
}

template <class Scalar>
void DenseDesign<Scalar>::accumulateEach(Indices columns, MatrixView coefficients, MatrixView out) {
  const Vector ones(rows_, 1.0);
  const Index panels = ceilDiv(rows_, kCrossRows);
  const Index stride = alignedStride(longestPiece(rows_, panels));
  team_.run(panels, [&](Index index) {
    const Range rows = pieceOf(rows_, panels, index, kRowUnit);
    const Buffer<double> packed(stride * kPackedColumns);
    for (Index first = 0; first < length(columns); first += kPackedColumns) {
      const Range some{first, std::min(length(columns), first + kPackedColumns)};
      denseLoops<Scalar>().pack(panel(some.of(columns), rows), ones.data(), packed.data(), stride);
      addProduct({packed.data(), rows.size(), some.size(), stride},
                 coefficients.block(some, {0, out.cols}), out.block(rows, {0, out.cols}));
    }
  });
}

template <class Scalar>
void DenseDesign<Scalar>::addCross(Indices a, Indices b, Range rows, Values weights, Index diagonal,
                                   MatrixView out) const {
  const DenseLoops<Scalar>& loop = denseLoops<Scalar>();
  const Index panels = ceilDiv(rows.size(), kCrossRows);
  const Index stride = alignedStride(longestPiece(rows.size(), panels));
  const Buffer<double> packed(stride * std::min(length(b), kPackedColumns));
  for (Index index = 0; index < panels; ++index) {
    team_.checkCancelled();
    const Range piece = pieceOf(rows.size(), panels, index, kRowUnit);
    const Range panelRows{rows.begin + piece.begin, rows.begin + piece.end};
    for (Index first = 0; first < length(b); first += kPackedColumns) {
      const Range right{first, std::min(length(b), first + kPackedColumns)};
      loop.pack(panel(right.of(b), panelRows), weights.data(), packed.data(), stride);
      loop.cross(panel(a, panelRows), packed.data(), stride, right.size(), diagonal + first,
                 &out(0, first), out.stride);
    }
  }
}

/** Adds the Gram matrix of [Z[, columns], 1, target] over some rows to an upper triangle. */
template <class Scalar>
void DenseDesign<Scalar>::addGram(Indices columns, Range rows, Values rootWeights, Values target,
                                  MatrixView out) const {
  const Index count = length(columns);
  const Index stride = alignedStride(kGramRows);
  const Buffer<double> storage(stride * out.cols);
  for (Index first = rows.begin; first < rows.end; first += kGramRows) {
    team_.checkCancelled();
    const Range piece{first, std::min(rows.end, first + kGramRows)};
    const MatrixView packed{storage.data(), piece.size(), out.cols, stride};
    denseLoops<Scalar>().pack(panel(columns, piece), rootWeights.data(), packed.data, stride);
    for (Index row = 0; row < packed.rows; ++row) {
      packed(row, count) = rootWeights[first + row];
      packed(row, count + 1) = rootWeights[first + row] * target[first + row];
    }
    addInnerProducts(packed, out);
  }
}

/** Adds an upper triangle. Each piece of a column is scaled to fit the range of float32. */
template <class Scalar>
void DenseDesign<Scalar>::addRoughGram(Indices columns, Range rows, Values rootWeights,
                                       MatrixView out) const {
  const Index count = length(columns);
  const Index panels = ceilDiv(rows.size(), kRoughGramRows);
  const Index stride = 2 * alignedStride(longestPiece(rows.size(), panels) / 2);
  const Buffer<float> packed(stride * count);
  const Buffer<float> products(count * count);
  Vector column(stride);
  Vector scales(count);
  for (Index index = 0; index < panels; ++index) {
    team_.checkCancelled();
    const Range piece = pieceOf(rows.size(), panels, index, kRowUnit);
    const Range panelRows{rows.begin + piece.begin, rows.begin + piece.end};
    for (Index k = 0; k < count; ++k) {
      denseLoops<Scalar>().pack(panel(columns.subspan(k, 1), panelRows), rootWeights.data(),
                                column.data(), stride);
      scales[k] = loops().narrow(column.data(), piece.size(), packed.data() + k * stride);
    }
    innerProducts({packed.data(), piece.size(), count, stride}, products.data());
    for (Index col = 0; col < count; ++col) {
      const float* own = products.data() + col * count;
      for (Index row = 0; row <= col; ++row) out(row, col) += own[row] * scales[row] * scales[col];
    }
  }
}

/** Sums what add(rows, partial) adds to a zero matrix for each part of the rows, on and above the
 * diagonal alone if `isUpper`. */
template <class Scalar>
template <class Add>
void DenseDesign<Scalar>::sumOverRows(Index parts, bool isUpper, MatrixView out,
                                      const Add& add) const {
  const Buffer<double> storage(out.rows * out.cols * (parts - 1));
  const auto partial = [&](Index part) {
    if (part == 0) return out;
    return MatrixView{storage.data() + (part - 1) * out.rows * out.cols, out.rows, out.cols,
                      out.rows};
  };
  const auto column = [&](Index part, Index col) {
    return MutableValues(&partial(part)(0, col), isUpper ? col + 1 : out.rows);
  };
  team_.run(parts, [&](Index part) {
    for (Index col = 0; col < out.cols; ++col) std::ranges::fill(column(part, col), 0.0);
    add(pieceOf(rows_, parts, part, kRowUnit), partial(part));
  });
  team_.split(out.cols, static_cast<double>(out.rows * (parts - 1)), [&](Range piece) {
    for (Index col = piece.begin; col < piece.end; ++col) {
      for (Index part = 1; part < parts; ++part) addScaled(1, column(part, col), column(0, col));
    }
  });
}

template <class Scalar>
void DenseDesign<Scalar>::gram(Indices columns, Values weights, Values target, MatrixView out) {
  const Index size = out.cols;
  const Index parts = std::min(rowParts(size * size), kMostPartialEntries / (size * size));
  if (size < kLeastGramColumns || parts < 2) {
    Design::gram(columns, weights, target, out);
    return;
  }
  const Vector roots = rootsOf(weights);
  sumOverRows(parts, true, out, [&](Range rows, MatrixView partial) {
    addGram(columns, rows, roots, target, partial);
  });
}

template <class Scalar>
void DenseDesign<Scalar>::roughGram(Indices columns, Values weights, MatrixView out) {
  const Index entries = out.rows * out.cols;
  const Index halves = rows_ >= 2 * kLeastRoughGramRows && out.cols >= kLeastGramColumns ? 2 : 1;
  const Index parts = std::min(std::max(rowParts(entries), halves), kMostPartialEntries / entries);
  const Vector roots = rootsOf(weights);
  sumOverRows(std::max(parts, Index{1}), true, out,
              [&](Range rows, MatrixView sums) { addRoughGram(columns, rows, roots, sums); });
  out.mirrorUpper();
}

template <class Scalar>
void DenseDesign<Scalar>::cross(Indices a, Indices b, Values weights, MatrixView out) {
  if (a.empty() || b.empty()) return;
  const bool symmetric = sameSpan(a, b);
  if (symmetric && precision_ == Precision::rough && length(a) >= kLeastRoughGramColumns) {
    roughGram(a, weights, out);
    return;
  }
  const Index diagonal = symmetric ? 0 : length(a);
  const Index entries = length(a) * length(b);
  const Index parts = std::min(rowParts(entries), kMostPartialEntries / entries);
  if (parts > 1) {
    sumOverRows(parts, false, out, [&](Range rows, MatrixView partial) {
      addCross(a, b, rows, weights, diagonal, partial);
    });
  } else {
    out.setZero();
    const Index leftParts = ceilDiv(length(a), kCrossColumnsPerTask);
    const Index rightParts = ceilDiv(length(b), kPackedColumns);
    team_.run(leftParts * rightParts, [&](Index task) {
      const Range left = pieceOf(length(a), leftParts, task % leftParts, 4);
      const Range right = pieceOf(length(b), rightParts, task / leftParts, 4);
      if (left.begin >= right.end + diagonal) return;
      addCross(left.of(a), right.of(b), {0, rows_}, weights, diagonal + right.begin - left.begin,
               out.block(left, right));
    });
  }
  if (symmetric) out.mirrorUpper();
}

template <class Scalar>
double DenseDesign<Scalar>::columnCost() const {
  return static_cast<double>(rows_);
}

template <class Scalar>
double DenseDesign<Scalar>::crossCost() const {
  return columnCost() / kCrossSpeedup;
}

/** A copy of float32 columns would gain half as much, for twice the share of their memory. */
template <class Scalar>
std::unique_ptr<Design> DenseDesign<Scalar>::rounded() {
  if constexpr (std::is_same_v<Scalar, double>) {
    if (hasRoomFor(2)) return std::make_unique<RoundedDesign>(rows_, columns_, team_);
  }
  return nullptr;
}

template <class Scalar>
std::unique_ptr<Sketch> DenseDesign<Scalar>::sketch() {
  if constexpr (std::is_floating_point_v<Scalar>) {
    const std::span<const DenseColumn<Scalar>> columns(columns_);
    if (store_ != nullptr && hasRoomFor(1)) {
      return std::make_unique<Sketch>(rows_, columns, *store_, team_);
    }
  }
  return nullptr;
}

template class DenseDesign<std::int16_t>;
template class DenseDesign<float>;
template class DenseDesign<double>;

}  // namespace sparsepath
