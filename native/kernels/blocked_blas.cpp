#include "kernels/blocked_blas.hpp"

#include <cblas.h>

#include <array>
#include <optional>

#include "runtime/cancellation.hpp"
#include "runtime/error.hpp"

// NOLINTBEGIN(misc-no-recursion)
namespace sparsepath {
namespace {

std::array<Range, 2> halvesOf(Index size) {
  constexpr Index kWholeVectors = 16;
  const Index middle = pieceOf(size, 2, 0, kWholeVectors).end;
  return {Range{0, middle}, Range{middle, size}};
}

/** A thin product is bound by memory, and takes as long as if no side were shorter than this. */
bool isOnePiece(Index rows, Index cols, Index depth, double share = 1) {
  const auto side = [](Index size) { return static_cast<double>(std::max<Index>(size, 16)); };
  return share * side(rows) * side(cols) * side(depth) <= kBlasPieceWork;
}

CBLAS_TRANSPOSE flagOf(BlasOperand a) { return a.isTransposed ? CblasTrans : CblasNoTrans; }
CBLAS_UPLO flagOf(StoredHalf half) { return half == StoredHalf::lower ? CblasLower : CblasUpper; }
int strideOf(BlasOperand a) { return toBlasSize(a.stored.stride); }

/** Without `b`, it adds A A' once. */
void addHalf(double scale, BlasOperand a, std::optional<BlasOperand> b, StoredHalf half,
             MatrixView out) {
  const Index size = a.rows();
  const Index depth = a.cols();
  const auto addPart = [&](Range down, Range across) {
    addHalf(scale, a.block(down, across), b ? std::optional(b->block(down, across)) : b, half,
            out.block(down, down));
  };
  if (isOnePiece(size, size, depth, b ? 1 : 0.5)) {
    checkCancelled();
    if (b) {
      cblas_dsyr2k(CblasColMajor, flagOf(half), flagOf(a), toBlasSize(size), toBlasSize(depth),
                   scale, a.stored.data, strideOf(a), b->stored.data, strideOf(*b), 1, out.data,
                   toBlasSize(out.stride));
    } else {
      cblas_dsyrk(CblasColMajor, flagOf(half), flagOf(a), toBlasSize(size), toBlasSize(depth),
                  scale, a.stored.data, strideOf(a), 1, out.data, toBlasSize(out.stride));
    }
  } else if (2 * depth > size) {
    for (const Range part : halvesOf(depth)) addPart({0, size}, part);
  } else {
    auto [down, across] = halvesOf(size);
    const Range all{0, depth};
    addPart(down, all);
    addPart(across, all);
    if (half == StoredHalf::lower) std::swap(down, across);
    const auto addCorner = [&](BlasOperand left, BlasOperand right, Range rows, Range cols) {
      multiplyInPieces(scale, left.block(rows, all), right.block(cols, all).transposed(), 1,
                       out.block(rows, cols));
    };
    addCorner(a, b.value_or(a), down, across);
    if (b) addCorner(*b, a, down, across);
  }
}

void applyTriangle(bool solves, FactorSide side, const BlasTriangle& triangle, MatrixView b) {
  const auto& [matrix, half, hasUnitDiagonal] = triangle;
  const bool isLeft = side == FactorSide::left;
  const Index size = matrix.rows();
  const Index lines = isLeft ? b.cols : b.rows;
  const auto partOfB = [&](Range along, Range across) {
    return isLeft ? b.block(along, across) : b.block(across, along);
  };
  if (isOnePiece(size, size, lines, 0.5)) {
    checkCancelled();
    (solves ? cblas_dtrsm : cblas_dtrmm)(
        CblasColMajor, isLeft ? CblasLeft : CblasRight, flagOf(half), flagOf(matrix),
        hasUnitDiagonal ? CblasUnit : CblasNonUnit, toBlasSize(b.rows), toBlasSize(b.cols), 1,
        matrix.stored.data, strideOf(matrix), b.data, toBlasSize(b.stride));
    return;
  }
  if (lines > 2 * size) {
    for (const Range part : halvesOf(lines)) {
      applyTriangle(solves, side, triangle, partOfB({0, size}, part));
    }
    return;
  }
  // The corner of T carries one half of B, the source, into the other.
  const bool actsAsUpper = (half == StoredHalf::upper) != matrix.isTransposed;
  const std::array<Range, 2> halves = halvesOf(size);
  const Range source = halves[isLeft == actsAsUpper ? 1 : 0];
  const Range target = halves[isLeft == actsAsUpper ? 0 : 1];
  const auto applyDiagonal = [&](Range part) {
    BlasTriangle own = triangle;
    own.matrix = own.matrix.block(part, part);
    applyTriangle(solves, side, own, partOfB(part, {0, lines}));
  };
  applyDiagonal(solves ? source : target);
  const BlasOperand carried{partOfB(source, {0, lines})};
  multiplyInPieces(solves ? -1 : 1, isLeft ? matrix.block(target, source) : carried,
                   isLeft ? carried : matrix.block(source, target), 1, partOfB(target, {0, lines}));
  applyDiagonal(solves ? target : source);
}

}  // namespace

int toBlasSize(Index size) {
  if (size > std::numeric_limits<int>::max()) {
    throw Error("OUT_OF_MEMORY", "A dense matrix is too large to factorise.");
  }
  return static_cast<int>(size);
}

void multiplyInPieces(double scale, BlasOperand a, BlasOperand b, double kept, MatrixView out) {
  const Range rows{0, out.rows};
  const Range cols{0, out.cols};
  const Range depth{0, b.rows()};
  if (isOnePiece(rows.end, cols.end, depth.end)) {
    checkCancelled();
    cblas_dgemm(CblasColMajor, flagOf(a), flagOf(b), toBlasSize(rows.end), toBlasSize(cols.end),
                toBlasSize(depth.end), scale, a.stored.data, strideOf(a), b.stored.data,
                strideOf(b), kept, out.data, toBlasSize(out.stride));
  } else if (2 * depth.end > std::max(rows.end, cols.end)) {
    // BLAS itself takes the depth a few hundred at a time, so this cut costs the least.
    for (const Range part : halvesOf(depth.end)) {
      multiplyInPieces(scale, a.block(rows, part), b.block(part, cols), part.begin == 0 ? kept : 1,
                       out);
    }
  } else if (rows.end > cols.end) {
    for (const Range part : halvesOf(rows.end)) {
      multiplyInPieces(scale, a.block(part, depth), b, kept, out.block(part, cols));
    }
  } else {
    for (const Range part : halvesOf(cols.end)) {
      multiplyInPieces(scale, a, b.block(depth, part), kept, out.block(rows, part));
    }
  }
}

void addSquareInPieces(double scale, BlasOperand a, StoredHalf half, MatrixView out) {
  addHalf(scale, a, std::nullopt, half, out);
}

void addSymmetricInPieces(double scale, BlasOperand a, BlasOperand b, StoredHalf half,
                          MatrixView out) {
  addHalf(scale, a, b, half, out);
}

void multiplyTriangleInPieces(FactorSide side, const BlasTriangle& triangle, MatrixView b) {
  applyTriangle(false, side, triangle, b);
}

void solveTriangleInPieces(FactorSide side, const BlasTriangle& triangle, MatrixView b) {
  applyTriangle(true, side, triangle, b);
}

}  // namespace sparsepath
// NOLINTEND(misc-no-recursion)
