#include "kernels/square_inverse.hpp"

#include <cblas.h>

#include "kernels/blocked_blas.hpp"

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
void dgetrf_(const blasint* rows, const blasint* cols, double* a, const blasint* stride,
             blasint* pivots, blasint* info);
void dgetrf2_(const blasint* rows, const blasint* cols, double* a, const blasint* stride,
              blasint* pivots, blasint* info);
void dgetri_(const blasint* size, double* a, const blasint* stride, const blasint* pivots,
             double* work, const blasint* workSize, blasint* info);
}
// NOLINTEND(readability-identifier-naming)

namespace sparsepath {
namespace {

/** Above this side, OpenBLAS's own factor and inverse would run too long to be cancelled. */
constexpr Index kLargestSquareAtOnce = 768;

/** From the factors of PA = LU, in place of A. */
void invertFromFactors(MatrixView a, std::span<const blasint> pivots) {
  IndexList order = firstIndices(a.rows);
  for (Index row = 0; row < a.rows; ++row) std::swap(order[row], order[pivots[row] - 1]);
  Vector storage;
  const MatrixView inverse = matrixIn(storage, a.rows, a.rows);
  for (Index row = 0; row < a.rows; ++row) inverse(row, order[row]) = 1;
  solveTriangleInPieces(FactorSide::left, {{a}, StoredHalf::lower, true}, inverse);
  solveTriangleInPieces(FactorSide::left, {{a}, StoredHalf::upper}, inverse);
  for (Index col = 0; col < a.cols; ++col) std::copy_n(&inverse(0, col), a.rows, &a(0, col));
}

}  // namespace

bool invertSquare(MatrixView a) {
  if (a.rows == 0) return true;
  // The side of a square that fits in memory is far below LAPACK's limit.
  const auto size = static_cast<blasint>(a.rows);
  const auto stride = static_cast<blasint>(a.stride);
  const blasint workSize = 64 * size;
  std::vector<blasint> pivots(size);
  Vector work(workSize);
  blasint info = 0;
  if (a.rows > kLargestSquareAtOnce) {
    dgetrf2_(&size, &size, a.data, &stride, pivots.data(), &info);
    if (info == 0) invertFromFactors(a, pivots);
    return info == 0;
  }
  dgetrf_(&size, &size, a.data, &stride, pivots.data(), &info);
  if (info == 0) dgetri_(&size, a.data, &stride, pivots.data(), work.data(), &workSize, &info);
  return info == 0;
}

}  // namespace sparsepath
