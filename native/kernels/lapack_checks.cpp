// The linker sends these calls of the static LAPACK here, so that a decomposition can be cancelled.
// The exception passes through LAPACK's frames, which own nothing: their workspace is ours.
#ifdef __linux__

#include "kernels/blocked_blas.hpp"
#include "runtime/cancellation.hpp"

namespace sparsepath {
namespace {

/** Fortran passes everything by address. */
using SizeArgument = const int*;
using NumberArgument = const double*;
using LetterArgument = const char*;

bool isLetter(LetterArgument given, char capital) { return (*given & ~0x20) == capital; }

/** One of `rows` by `cols` after any transposition. */
BlasOperand operandAt(double* data, LetterArgument transposition, int rows, int cols, int stride) {
  if (isLetter(transposition, 'N')) return {{data, rows, cols, stride}};
  return {{data, cols, rows, stride}, true};
}

StoredHalf halfNamed(LetterArgument half) {
  return isLetter(half, 'L') ? StoredHalf::lower : StoredHalf::upper;
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" {

void __wrap_dgemm_(LetterArgument flipsA, LetterArgument flipsB, SizeArgument rows,
                   SizeArgument cols, SizeArgument depth, NumberArgument scale, double* a,
                   SizeArgument strideA, double* b, SizeArgument strideB, NumberArgument kept,
                   double* out, SizeArgument stride) {
  multiplyInPieces(*scale, operandAt(a, flipsA, *rows, *depth, *strideA),
                   operandAt(b, flipsB, *depth, *cols, *strideB), *kept,
                   {out, *rows, *cols, *stride});
}

void __real_dsyrk_(LetterArgument, LetterArgument, SizeArgument, SizeArgument, NumberArgument,
                   double*, SizeArgument, NumberArgument, double*, SizeArgument);

void __wrap_dsyrk_(LetterArgument half, LetterArgument flips, SizeArgument size, SizeArgument depth,
                   NumberArgument scale, double* a, SizeArgument strideA, NumberArgument kept,
                   double* out, SizeArgument stride) {
  if (*kept != 1) {
    __real_dsyrk_(half, flips, size, depth, scale, a, strideA, kept, out, stride);
    return;
  }
  addSquareInPieces(*scale, operandAt(a, flips, *size, *depth, *strideA), halfNamed(half),
                    {out, *size, *size, *stride});
}

void __real_dsyr2k_(LetterArgument, LetterArgument, SizeArgument, SizeArgument, NumberArgument,
                    double*, SizeArgument, double*, SizeArgument, NumberArgument, double*,
                    SizeArgument);

void __wrap_dsyr2k_(LetterArgument half, LetterArgument flips, SizeArgument size,
                    SizeArgument depth, NumberArgument scale, double* a, SizeArgument strideA,
                    double* b, SizeArgument strideB, NumberArgument kept, double* out,
                    SizeArgument stride) {
  if (*kept != 1) {
    __real_dsyr2k_(half, flips, size, depth, scale, a, strideA, b, strideB, kept, out, stride);
    return;
  }
  addSymmetricInPieces(*scale, operandAt(a, flips, *size, *depth, *strideA),
                       operandAt(b, flips, *size, *depth, *strideB), halfNamed(half),
                       {out, *size, *size, *stride});
}

void __real_dgemv_(LetterArgument, SizeArgument, SizeArgument, NumberArgument, NumberArgument,
                   SizeArgument, NumberArgument, SizeArgument, NumberArgument, double*,
                   SizeArgument);

/** Called for each column of a reduction or of a pivoted factor. */
void __wrap_dgemv_(LetterArgument flips, SizeArgument rows, SizeArgument cols, NumberArgument scale,
                   NumberArgument a, SizeArgument stride, NumberArgument x, SizeArgument stepX,
                   NumberArgument kept, double* y, SizeArgument stepY) {
  checkCancelled();
  __real_dgemv_(flips, rows, cols, scale, a, stride, x, stepX, kept, y, stepY);
}

void __real_dcopy_(SizeArgument, NumberArgument, SizeArgument, double*, SizeArgument);

/** Called for each eigenvector, as divide and conquer merges two halves. */
void __wrap_dcopy_(SizeArgument size, NumberArgument x, SizeArgument stepX, double* y,
                   SizeArgument stepY) {
  checkCancelled();
  __real_dcopy_(size, x, stepX, y, stepY);
}

void __real_dlaed4_(SizeArgument, SizeArgument, NumberArgument, NumberArgument, double*,
                    NumberArgument, double*, int*);

/** Finds one eigenvalue of such a merge. */
void __wrap_dlaed4_(SizeArgument size, SizeArgument which, NumberArgument poles,
                    NumberArgument update, double* gaps, NumberArgument scale, double* value,
                    int* info) {
  checkCancelled();
  __real_dlaed4_(size, which, poles, update, gaps, scale, value, info);
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

}  // namespace sparsepath

#endif
