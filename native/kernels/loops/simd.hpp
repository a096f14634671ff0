#pragma once

#include "kernels/loop_table.hpp"

#ifdef __AVX2__
#include <immintrin.h>
#endif

// A namespace per level keeps the linker from merging these functions across levels.
namespace sparsepath::SPARSEPATH_LEVEL {

#if defined(__AVX512F__)
inline constexpr int kLanes = 8;
#elif defined(__AVX2__)
inline constexpr int kLanes = 4;
#else
inline constexpr int kLanes = 2;
#endif

using Pack = double __attribute__((vector_size(8 * kLanes)));
using FloatPack = float __attribute__((vector_size(4 * kLanes)));
using BitPack = std::int64_t __attribute__((vector_size(8 * kLanes)));

/** How many bytes ahead a scan asks for memory. The processor alone gets half the bandwidth. */
inline constexpr Index kScanAhead = 4096;

/** Adding this rounds to an integer, which lands in the low bits of the sum. */
inline constexpr double kRounder = 0x1.8p52;

inline Pack broadcast(double value) { return value - Pack{}; }
inline BitPack bitsOf(Pack pack) { return __builtin_bit_cast(BitPack, pack); }
inline Pack fromBits(BitPack bits) { return __builtin_bit_cast(Pack, bits); }
inline Pack larger(Pack a, Pack b) { return a > b ? a : b; }
inline Pack smaller(Pack a, Pack b) { return a < b ? a : b; }
inline Pack magnitude(Pack pack) { return fromBits(bitsOf(pack) & INT64_MAX); }

/** a b + c. Left to choose what it fuses, a compiler may treat float32 and float64 data unalike. */
inline Pack multiplyAdd(Pack a, Pack b, Pack c) {
#if defined(__AVX512F__)
  return _mm512_fmadd_pd(a, b, c);
#elif defined(__AVX2__)
  return _mm256_fmadd_pd(a, b, c);
#else
  return a * b + c;
#endif
}

inline Pack widen(FloatPack floats) {
#if defined(__AVX512F__)
  return _mm512_maskz_cvtps_pd(0xff, floats);
#elif defined(__AVX2__)
  return _mm256_cvtps_pd(floats);
#else
  return __builtin_convertvector(floats, Pack);
#endif
}

inline double total(Pack pack) {
#if defined(__AVX512F__)
  const auto half = __builtin_shufflevector(pack, pack, 0, 1, 2, 3) +
                    __builtin_shufflevector(pack, pack, 4, 5, 6, 7);
  return (half[0] + half[2]) + (half[1] + half[3]);
#elif defined(__AVX2__)
  return (pack[0] + pack[2]) + (pack[1] + pack[3]);
#else
  return pack[0] + pack[1];
#endif
}

/** Access to a whole pack. */
struct AllLanes {
  static Pack load(const double* from) {
    Pack pack;
    __builtin_memcpy(&pack, from, sizeof pack);
    return pack;
  }
  static Pack load(const float* from) {
    FloatPack pack;
    __builtin_memcpy(&pack, from, sizeof pack);
    return widen(pack);
  }
  static void store(double* to, Pack pack) { __builtin_memcpy(to, &pack, sizeof pack); }
  static Pack keep(Pack pack) { return pack; }
  static constexpr Index count = kLanes;
};

/** Access to the first `count` lanes, at the end of an array. The others read as 0. */
struct FirstLanes {
  Index count;

#ifdef __AVX512F__
  [[nodiscard]] __mmask8 mask() const { return (1U << count) - 1; }
  Pack load(const double* from) const { return _mm512_maskz_loadu_pd(mask(), from); }
  Pack load(const float* from) const { return widen(_mm256_maskz_loadu_ps(mask(), from)); }
  void store(double* to, Pack pack) const { _mm512_mask_storeu_pd(to, mask(), pack); }
  [[nodiscard]] Pack keep(Pack pack) const { return _mm512_maskz_mov_pd(mask(), pack); }
#else
  template <class Scalar>
  Pack load(const Scalar* from) const {
    Pack pack{};
    for (int lane = 0; lane < kLanes - 1; ++lane) pack[lane] = lane < count ? from[lane] : 0;
    return pack;
  }
  void store(double* to, Pack pack) const {
    for (int lane = 0; lane < kLanes - 1; ++lane) {
      if (lane < count) to[lane] = pack[lane];
    }
  }
  [[nodiscard]] Pack keep(Pack pack) const {
    for (int lane = 0; lane < kLanes; ++lane) pack[lane] = lane < count ? pack[lane] : 0;
    return pack;
  }
#endif
};

/** Calls body(row, lanes) for each pack of the rows [begin, end). */
template <class Body>
[[gnu::always_inline]] inline void forPacks(Index begin, Index end, const Body& body) {
  Index row = begin;
  for (; row + kLanes <= end; row += kLanes) body(row, AllLanes{});
  if (row < end) body(row, FirstLanes{end - row});
}

/** The largest distance of the values from `centre`. */
template <class Scalar>
[[gnu::flatten]] double reach(const Scalar* values, double centre, Index count) {
  Pack even{};
  Pack odd{};
  forPacks(0, count, [&](Index row, auto lanes) {
    // Two chains hide the latency of the comparison.
    const Pack next = larger(even, magnitude(lanes.keep(lanes.load(values + row) - centre)));
    even = odd;
    odd = next;
  });
  const Pack both = larger(even, odd);
  double largest = 0;
  for (int lane = 0; lane < kLanes; ++lane) largest = both[lane] > largest ? both[lane] : largest;
  return largest;
}

template <int Count>
struct Fixed {
  static constexpr int value = Count;
};

/** Calls body(first, Fixed<size>) on tiles of at most `Most` items that cover `count` items. */
template <int Most, class Body>
[[gnu::always_inline]] inline void forTiles(Index count, const Body& body, Index first = 0) {
  for (; first + Most <= count; first += Most) body(first, Fixed<Most>{});
  if constexpr (Most > 1) forTiles<Most - 1>(count, body, first);
}

}  // namespace sparsepath::SPARSEPATH_LEVEL
