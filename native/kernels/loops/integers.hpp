#pragma once

#include "kernels/loops/simd.hpp"

namespace sparsepath::SPARSEPATH_LEVEL {

using BytePack = std::int8_t __attribute__((vector_size(kLanes)));

inline BytePack lowBytes(BitPack bits) {
#ifdef __AVX512F__
  const __m128i bytes = _mm512_maskz_cvtepi64_epi8(0xff, __builtin_bit_cast(__m512i, bits));
  return __builtin_bit_cast(BytePack, bytes[0]);
#else
  return __builtin_convertvector(bits, BytePack);
#endif
}

template <class Scalar>
[[gnu::flatten]] Quantization quantize(const DenseColumn<Scalar>& column, Index count,
                                       std::int8_t* out) {
  const Scalar* values = column.values;
  const double shift = column.shift;
  Pack largest{};
  forPacks(0, count, [&](Index row, auto lanes) {
    largest = larger(largest, magnitude(lanes.keep(lanes.load(values + row) - shift)));
  });
  double bound = 0;
  for (int lane = 0; lane < kLanes; ++lane) bound = largest[lane] > bound ? largest[lane] : bound;

  const double inverseStep = bound > 0 ? INT8_MAX / bound : 0;
  Pack squares{};
  forPacks(0, count, [&](Index row, auto lanes) {
    const Pack exact = lanes.keep(lanes.load(values + row) - shift) * inverseStep;
    const Pack rounded = exact + kRounder;
    const Pack error = exact - (rounded - kRounder);
    squares += error * error;
    const BytePack bytes = lowBytes(bitsOf(rounded));
    __builtin_memcpy(out + row, &bytes, lanes.count);
  });
  const double step = column.scale * bound / INT8_MAX;
  return {step, step * __builtin_sqrt(total(squares))};
}

/** This many products fit in 32 bits. */
inline constexpr Index kRowsPerSum = 2048;
static_assert(kRowsPerSum * INT8_MAX * kIntegerVectorLimit <= INT32_MAX);

template <int Columns>
void addIntegerProducts(const std::int8_t* columns, Index stride, const std::int16_t* v,
                        Index units, double* out) {
  // Compilers turn this into 16-bit multiply-adds at every level.
  std::int32_t sums[Columns] = {};
  for (Index row = 0; row < units * kIntegerRowUnit; ++row) {
    for (int k = 0; k < Columns; ++k) {
      sums[k] += static_cast<std::int16_t>(columns[k * stride + row]) * v[row];
    }
  }
  for (int k = 0; k < Columns; ++k) out[k] += sums[k];
}

inline void integerDot(const std::int8_t* columns, Index rows, Index count, const std::int16_t* v,
                       double* out) {
  for (Index k = 0; k < count; ++k) out[k] = 0;
  forTiles<4>(count, [&](Index first, auto tile) {
    for (Index row = 0; row < rows; row += kRowsPerSum) {
      const Index units = (rows - row < kRowsPerSum ? rows - row : kRowsPerSum) / kIntegerRowUnit;
      addIntegerProducts<tile.value>(columns + first * rows + row, rows, v + row, units,
                                     out + first);
    }
  });
}

}  // namespace sparsepath::SPARSEPATH_LEVEL
