#include "kernels/linear_algebra.hpp"

#include <cblas.h>

#include <Eigen/Eigenvalues>
#include <cmath>

#include "kernels/blocked_blas.hpp"
#include "runtime/buffer.hpp"
#include "runtime/cancellation.hpp"
#include "runtime/error.hpp"

// OpenBLAS ships no C interface to LAPACK. Fortran takes each string's length last.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
void dpotrf_(const char* triangle, const blasint* size, double* a, const blasint* stride,
             blasint* info, std::size_t);
void dtrtri_(const char* triangle, const char* diagonal, const blasint* size, double* a,
             const blasint* stride, blasint* info, std::size_t, std::size_t);
void dlauum_(const char* triangle, const blasint* size, double* a, const blasint* stride,
             blasint* info, std::size_t);
void dpstrf_(const char* triangle, const blasint* size, double* a, const blasint* stride,
             blasint* pivots, blasint* rank, const double* tolerance, double* work, blasint* info,
             std::size_t);
void dsyevd_(const char* job, const char* triangle, const blasint* size, double* a,
             const blasint* stride, double* values, double* work, const blasint* workSize,
             blasint* integerWork, const blasint* integerWorkSize, blasint* info, std::size_t,
             std::size_t);
}
// NOLINTEND(readability-identifier-naming)

namespace sparsepath {
namespace {

/** Up to this size Eigen, which has no set-up cost, is faster than LAPACK. */
constexpr Index kSmallMatrix = 24;
constexpr Index kFewRows = 3;
/** OpenBLAS cannot be stopped while it factors or inverts, so it gets no larger side. */
constexpr Index kLargestAtOnce = 1024;

using EigenView = Eigen::Map<Eigen::MatrixXd, 0, Eigen::OuterStride<>>;

EigenView toEigen(MatrixView a) { return {a.data, a.rows, a.cols, Eigen::OuterStride<>(a.stride)}; }

bool decomposeWithEigen(MatrixView a, Vector& values) {
  using Small = Eigen::Matrix<double, -1, -1, 0, kSmallMatrix, kSmallMatrix>;
  const Eigen::SelfAdjointEigenSolver<Small> solver(toEigen(a));
  toEigen(a) = solver.eigenvectors();
  std::copy_n(solver.eigenvalues().data(), a.rows, values.data());
  return solver.info() == Eigen::Success;
}

bool decomposeWithLapack(MatrixView a, Vector& values) {
  const blasint size = toBlasSize(a.rows);
  const blasint stride = toBlasSize(a.stride);
  const blasint workSize = toBlasSize(1 + 70 * a.rows + 2 * a.rows * a.rows);
  const blasint integerWorkSize = toBlasSize(3 + 5 * a.rows);
  const Buffer<double> work(workSize);
  std::vector<blasint> integerWork(integerWorkSize);
  blasint info = 0;
  dsyevd_("V", "L", &size, a.data, &stride, values.data(), work.data(), &workSize,
          integerWork.data(), &integerWorkSize, &info, 1, 1);
  return info == 0;
}

/** An upper triangle, as two triangles and the corner between them. */
struct UpperBlocks {
  explicit UpperBlocks(MatrixView upper)
      : first(upper.block({0, upper.rows / 2}, {0, upper.rows / 2})),
        corner(upper.block({0, first.rows}, {first.rows, upper.rows})),
        second(upper.block({first.rows, upper.rows}, {first.rows, upper.rows})) {}

  MatrixView first;
  MatrixView corner;
  MatrixView second;
};

// NOLINTBEGIN(misc-no-recursion)
void invertUpper(MatrixView upper) {
  if (upper.rows <= kLargestAtOnce) {
    checkCancelled();
    const blasint size = toBlasSize(upper.rows);
    const blasint stride = toBlasSize(upper.stride);
    blasint info = 0;
    dtrtri_("U", "N", &size, upper.data, &stride, &info, 1, 1);
    return;
  }
  // The corner C becomes -inv(U1) C inv(U2).
  const auto [first, corner, second] = UpperBlocks(upper);
  solveTriangleInPieces(FactorSide::left, {{first}, StoredHalf::upper}, corner);
  solveTriangleInPieces(FactorSide::right, {{second}, StoredHalf::upper}, corner);
  toEigen(corner) *= -1;
  invertUpper(first);
  invertUpper(second);
}

/** Replaces U with the upper triangle of UU'. */
void squareUpper(MatrixView upper) {
  if (upper.rows <= kLargestAtOnce) {
    checkCancelled();
    const blasint size = toBlasSize(upper.rows);
    const blasint stride = toBlasSize(upper.stride);
    blasint info = 0;
    dlauum_("U", &size, upper.data, &stride, &info, 1);
    return;
  }
  const auto [first, corner, second] = UpperBlocks(upper);
  squareUpper(first);
  addSquareInPieces(1, {corner}, StoredHalf::upper, first);
  multiplyTriangleInPieces(FactorSide::right, {{second, true}, StoredHalf::upper}, corner);
  squareUpper(second);
}
// NOLINTEND(misc-no-recursion)

}  // namespace

// NOLINTBEGIN(misc-no-recursion)
bool factorCholesky(MatrixView a) {
  if (a.rows > kLargestAtOnce) {
    const Range first{0, a.rows / 2};
    return factorCholesky(a.block(first, first)) && extendCholesky(a, first.end);
  }
  checkCancelled();
  const blasint size = toBlasSize(a.rows);
  const blasint stride = toBlasSize(a.stride);
  blasint info = 0;
  dpotrf_("L", &size, a.data, &stride, &info, 1);
  return info == 0;
}

void solveCholesky(MatrixView lower, MutableValues b) {
  for (const CBLAS_TRANSPOSE pass : {CblasNoTrans, CblasTrans}) {
    cblas_dtrsv(CblasColMajor, CblasLower, pass, CblasNonUnit, toBlasSize(lower.rows), lower.data,
                toBlasSize(lower.stride), b.data(), 1);
  }
}

bool extendCholesky(MatrixView lower, Index known) {
  const Range added{known, lower.rows};
  const MatrixView border = lower.block(added, {0, known});
  const MatrixView corner = lower.block(added, added);
  const blasint stride = toBlasSize(lower.stride);
  if (known > 0 && added.size() <= kFewRows) {
    // BLAS would copy all of L first.
    Vector row(known);
    for (Index k = 0; k < border.rows; ++k) {
      for (Index col = 0; col < known; ++col) row[col] = border(k, col);
      cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, toBlasSize(known),
                  lower.data, stride, row.data(), 1);
      for (Index col = 0; col < known; ++col) border(k, col) = row[col];
    }
  } else if (known > 0) {
    const BlasOperand factor{lower.block({0, known}, {0, known}), true};
    solveTriangleInPieces(FactorSide::right, {factor, StoredHalf::lower}, border);
  }
  if (known > 0) addSquareInPieces(-1, {border}, StoredHalf::lower, corner);
  return factorCholesky(corner);
}
// NOLINTEND(misc-no-recursion)

void keepInCholesky(MatrixView lower, Indices kept) {
  const Index size = length(kept);
  Index first = 0;
  while (first < size && kept[first] == first) ++first;
  if (first == size) return;
  for (Index col = 0, top = 0; col <= kept.back(); ++col) {
    while (kept[top] < col) ++top;
    double* column = &lower(0, col);
    for (Index row = std::max(first, top); row < size; ++row) column[row] = column[kept[row]];
  }
  // Each row now reaches as far as column kept[row]. Rotate away what lies beyond the diagonal.
  for (Index row = first; row < size; ++row) {
    checkCancelled();
    for (Index col = kept[row]; col > row; --col) {
      const double left = lower(row, col - 1);
      const double right = lower(row, col);
      const double radius = std::hypot(left, right);
      if (radius == 0) continue;
      cblas_drot(toBlasSize(size - row), &lower(row, col - 1), 1, &lower(row, col), 1,
                 left / radius, right / radius);
    }
  }
}

Vector equilibrate(MatrixView a) {
  Vector scales(a.rows, 1.0);
  for (Index k = 0; k < a.rows; ++k) {
    if (a(k, k) != 0) scales[k] = 1 / std::sqrt(std::abs(a(k, k)));
  }
  for (Index col = 0; col < a.cols; ++col) {
    for (Index row = 0; row < a.rows; ++row) a(row, col) = a(row, col) * scales[row] * scales[col];
  }
  return scales;
}

Pivots factorPivoted(MatrixView a, double leastPivot) {
  const blasint size = toBlasSize(a.rows);
  const blasint stride = toBlasSize(a.stride);
  std::vector<blasint> pivots(a.rows);
  std::iota(pivots.begin(), pivots.end(), 1);
  Vector work(2 * a.rows);
  blasint rank = 0;
  blasint info = 0;
  dpstrf_("U", &size, a.data, &stride, pivots.data(), &rank, &leastPivot, work.data(), &info, 1);
  Pivots out{{}, rank};
  for (const blasint pivot : pivots) out.order.push_back(pivot - 1);
  return out;
}

void invertFromUpperFactor(MatrixView upper) {
  invertUpper(upper);
  squareUpper(upper);
}

MatrixView rankRevealingRoot(MatrixView a, Vector& storage) {
  // With a unit diagonal, the rank does not depend on the columns' units.
  Eigen::VectorXd norms = toEigen(a).diagonal().cwiseMax(0).cwiseSqrt();
  norms = (norms.array() > 0).select(norms, 1);
  toEigen(a) = norms.cwiseInverse().asDiagonal() * toEigen(a) * norms.cwiseInverse().asDiagonal();

  const auto [order, rank] = factorPivoted(a, 16 * kEpsilon);
  const MatrixView root = matrixIn(storage, rank, a.cols);
  for (Index col = 0; col < a.cols; ++col) {
    const Index original = order[col];
    for (Index row = 0; row < rank; ++row) {
      root(row, original) = row <= col ? a(row, col) * norms[original] : 0;
    }
  }
  return root;
}

Vector decomposeSymmetric(MatrixView a) {
  Vector values(a.rows);
  const bool small = a.rows <= kSmallMatrix;
  if (!(small ? decomposeWithEigen(a, values) : decomposeWithLapack(a, values))) {
    throw Error("NUMERICAL_RANGE", "A group's covariance could not be decomposed. Rescale x.");
  }
  return values;
}

void addInnerProducts(MatrixView a, MatrixView out) {
  addSquareInPieces(1, {a, true}, StoredHalf::upper, out);
}

void innerProducts(FloatMatrixView a, float* out) {
  const blasint stride = toBlasSize(a.stride);
  const auto width = static_cast<Index>(kBlasPieceWork / static_cast<double>(1 + a.rows * a.cols));
  const Index panels = ceilDiv(a.cols, std::max<Index>(2 * width, 128));
  for (Index panel = 0; panel < panels; ++panel) {
    checkCancelled();
    const Range cols = pieceOf(a.cols, panels, panel);
    const float* const own = a.data + cols.begin * a.stride;
    float* const top = out + cols.begin * a.cols;
    cblas_ssyrk(CblasColMajor, CblasUpper, CblasTrans, toBlasSize(cols.size()), toBlasSize(a.rows),
                1, own, stride, 0, top + cols.begin, toBlasSize(a.cols));
    if (panel == 0) continue;
    cblas_sgemm(CblasColMajor, CblasTrans, CblasNoTrans, toBlasSize(cols.begin),
                toBlasSize(cols.size()), toBlasSize(a.rows), 1, a.data, stride, own, stride, 0, top,
                toBlasSize(a.cols));
  }
}

void addProduct(MatrixView a, MatrixView b, MatrixView out) {
  multiplyInPieces(1, {a}, {b}, 1, out);
}

void multiply(MatrixView a, Transposed transposed, MatrixView b, MatrixView out) {
  const bool flip = transposed == Transposed::yes;
  if (std::max({a.rows, a.cols, b.cols}) > kSmallMatrix) {
    multiplyInPieces(1, {a, flip}, {b}, 0, out);
  } else if (flip) {
    toEigen(out).noalias() = toEigen(a).transpose().lazyProduct(toEigen(b));
  } else {
    toEigen(out).noalias() = toEigen(a).lazyProduct(toEigen(b));
  }
}

}  // namespace sparsepath
