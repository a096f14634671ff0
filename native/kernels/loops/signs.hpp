#pragma once

#include "kernels/loops/simd.hpp"
#include "kernels/sign_loop.hpp"

namespace sparsepath::SPARSEPATH_LEVEL {

/** A bit for each lane in which a > b. */
inline std::uint64_t lanesAbove(Pack a, Pack b) {
#if defined(__AVX512F__)
  return _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ);
#elif defined(__AVX2__)
  return _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GT_OQ));
#else
  return (a[0] > b[0] ? 1 : 0) | (a[1] > b[1] ? 2 : 0);
#endif
}

/** The image of these rows stays in registers while the columns are added. */
template <int Packs, class Scalar, class Lanes>
[[gnu::always_inline]] inline void stepSignTile(const SignStep<Scalar>& step, Index first,
                                                Lanes lanes, SignWord& word) {
  Pack image[Packs];
#pragma GCC unroll 8
  for (Index p = 0; p < Packs; ++p) image[p] = lanes.load(step.known + first + p * kLanes);
  for (Index k = 0; k < step.count; ++k) {
    const Scalar* column = step.columns[k] + first;
    const double change = step.changes[k];
    // Columns lie apart, where the processor cannot foresee them.
#pragma GCC unroll 8
    for (Index at = 0; at < Index{Packs} * kLanes; at += 64 / sizeof(Scalar)) {
      __builtin_prefetch(column + 8 * kLanes + at);
    }
#pragma GCC unroll 8
    for (Index p = 0; p < Packs; ++p) image[p] += change * lanes.load(column + p * kLanes);
  }
#pragma GCC unroll 8
  for (Index p = 0; p < Packs; ++p) {
    const Index row = first + p * kLanes;
    const Pack fitted = lanes.keep(lanes.load(step.fitted + row) + step.size * image[p]);
    const Pack y = lanes.load(step.y + row);
    lanes.store(step.image + row, image[p]);
    lanes.store(step.fitted + row, fitted);
    const Pack tally = lanes.load(step.tallies + row);
    lanes.store(step.tallies + row, y > fitted ? tally + 1 : fitted > y ? tally - 1 : tally);
    word.positive |= lanesAbove(y, fitted) << (row & (kSignsPerWord - 1));
    word.negative |= lanesAbove(fitted, y) << (row & (kSignsPerWord - 1));
  }
}

template <class Scalar>
[[gnu::flatten]] void stepSigns(const SignStep<Scalar>& given, Index begin, Index end) {
  // A copy, which the stores cannot alias.
  const SignStep<Scalar> step = given;
  for (Index first = begin; first < end; first += kSignsPerWord) {
    const Index rows = end - first < kSignsPerWord ? end - first : kSignsPerWord;
    const Index rest = rows % kLanes;
    SignWord word{};
    forTiles<8>(rows / kLanes, [&](Index pack, auto packs) {
      stepSignTile<packs.value>(step, first + pack * kLanes, AllLanes{}, word);
    });
    if (rest > 0) stepSignTile<1>(step, end - rest, FirstLanes{rest}, word);
    step.signs[first / kSignsPerWord] = word;
  }
}

inline Index nearestSigns(const SignWord* signs, const SignWord* others, Index words, Index count) {
  Index nearest = 0;
  Index fewest = INT64_MAX;
  for (Index k = 0; k < count; ++k, others += words) {
    Index differences = 0;
    for (Index at = 0; at < words; ++at) {
      differences += __builtin_popcountll((signs[at].positive ^ others[at].positive) |
                                          (signs[at].negative ^ others[at].negative));
    }
    nearest = differences < fewest ? k : nearest;
    fewest = differences < fewest ? differences : fewest;
  }
  return nearest;
}

/** The largest u'Ku along the trail, where Ku is the distance of the fit from its chord. */
template <int Packs>
double largestWobble(const NearSteps& near) {
  constexpr Index kRows = Index{Packs} * kLanes;
  const double share = 1 / static_cast<double>(near.steps);
  Pack meanSigns[Packs];
  Pack slopes[Packs];
  Pack leads[Packs]{};
  for (Index p = 0; p < Packs; ++p) {
    const double* first = near.trail + p * kLanes;
    meanSigns[p] = share * AllLanes::load(near.tallies + p * kLanes);
    slopes[p] = share * (AllLanes::load(first + near.steps * kRows) - AllLanes::load(first));
  }
  double largest = 0;
  for (Index step = 1; step < near.steps; ++step) {
    Pack products{};
#pragma GCC unroll 8
    for (Index p = 0; p < Packs; ++p) {
      const double* first = near.trail + p * kLanes;
      const Pack before = AllLanes::load(first + (step - 1) * kRows);
      leads[p] += (before > 0 ? broadcast(1) : broadcast(-1)) - meanSigns[p];
      const Pack chord = AllLanes::load(first) + static_cast<double>(step) * slopes[p];
      products += AllLanes::load(near.weights + p * kLanes) * leads[p] *
                  (chord - AllLanes::load(first + step * kRows));
    }
    const double own = total(products);
    // An overflow gives NaN, which must not pass for small.
    if (!(own <= largest)) largest = own > largest ? own : __builtin_inf();
  }
  return largest;
}

/** The residuals and their speeds stay in registers. `Rows` is at least those of `given`. */
template <int Rows>
double stepNearSigns(const NearSteps& given) {
  if constexpr (Rows > kNearRowUnit) {
    if (given.rows < Rows) return stepNearSigns<Rows - kNearRowUnit>(given);
  }
  constexpr int kPacks = Rows / kLanes;
  // A copy, which the stores cannot alias.
  const NearSteps near = given;
  Pack residuals[kPacks];
  Pack speeds[kPacks];
  Pack tallies[kPacks]{};
  Pack least = broadcast(1);
  std::uint64_t before = 0;
#pragma GCC unroll 8
  for (Index p = 0; p < kPacks; ++p) {
    residuals[p] = AllLanes::load(near.trail + p * kLanes);
    speeds[p] = AllLanes::load(near.speeds + p * kLanes);
    before |= lanesAbove(residuals[p], Pack{}) << (p * kLanes);
  }
  for (Index step = 1; step <= near.steps; ++step) {
    std::uint64_t after = 0;
    Pack nearest = broadcast(1);
#pragma GCC unroll 8
    for (Index p = 0; p < kPacks; ++p) {
      nearest = smaller(nearest, magnitude(residuals[p]));
      tallies[p] += residuals[p] > 0 ? broadcast(1) : broadcast(-1);
      after |= lanesAbove(residuals[p], speeds[p]) << (p * kLanes);
      residuals[p] -= speeds[p];
      AllLanes::store(near.trail + step * Rows + p * kLanes, residuals[p]);
    }
    least = smaller(least, nearest);
    for (std::uint64_t flips = before ^ after; flips != 0; flips &= flips - 1) {
      const Index row = __builtin_ctzll(flips);
      const double side = static_cast<double>(static_cast<Index>((after >> row) & 1) * 2 - 1);
#pragma GCC unroll 8
      for (Index p = 0; p < kPacks; ++p) {
        speeds[p] += side * AllLanes::load(near.columns + row * Rows + p * kLanes);
      }
    }
    before = after;
  }
#pragma GCC unroll 8
  for (Index p = 0; p < kPacks; ++p) AllLanes::store(near.tallies + p * kLanes, tallies[p]);
  const bool hasTie = lanesAbove(least, Pack{}) != (std::uint64_t{1} << kLanes) - 1;
  return hasTie ? __builtin_inf() : largestWobble<kPacks>(near);
}

}  // namespace sparsepath::SPARSEPATH_LEVEL
