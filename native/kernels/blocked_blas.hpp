#pragma once

#include "runtime/types.hpp"

// BLAS's products of matrices, halved until a piece takes some milliseconds, with a check for
// cancellation before each. The pieces depend on the shapes alone.
namespace sparsepath {

/** The multiply-adds of a piece. */
inline constexpr double kBlasPieceWork = 1 << 28;

/** A matrix, or its transpose. */
struct BlasOperand {
  MatrixView stored;
  bool isTransposed = false;

  [[nodiscard]] Index rows() const { return isTransposed ? stored.cols : stored.rows; }
  [[nodiscard]] Index cols() const { return isTransposed ? stored.rows : stored.cols; }
  [[nodiscard]] BlasOperand transposed() const { return {stored, !isTransposed}; }

  [[nodiscard]] BlasOperand block(Range down, Range across) const {
    return {isTransposed ? stored.block(across, down) : stored.block(down, across), isTransposed};
  }
};

enum class StoredHalf { lower, upper };

struct BlasTriangle {
  BlasOperand matrix;
  StoredHalf half;
  bool hasUnitDiagonal = false;
};

enum class FactorSide { left, right };

/** A side or a stride as BLAS takes it. */
int toBlasSize(Index size);

/** out = scale A B + kept out. */
void multiplyInPieces(double scale, BlasOperand a, BlasOperand b, double kept, MatrixView out);

/** One half of out += scale A A'. */
void addSquareInPieces(double scale, BlasOperand a, StoredHalf half, MatrixView out);

/** One half of out += scale (A B' + B A'). Both or neither are transposed. */
void addSymmetricInPieces(double scale, BlasOperand a, BlasOperand b, StoredHalf half,
                          MatrixView out);

/** B = T B, or B T. */
void multiplyTriangleInPieces(FactorSide side, const BlasTriangle& triangle, MatrixView b);

/** The same with the inverse of T. */
void solveTriangleInPieces(FactorSide side, const BlasTriangle& triangle, MatrixView b);

}  // namespace sparsepath
