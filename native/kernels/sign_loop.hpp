#pragma once

#include "kernels/loop_table.hpp"

// Plain data only, as in loop_table.hpp.
namespace sparsepath {

inline constexpr Index kSignsPerWord = 64;

/** A bit for each of 64 rows. A row with neither has the sign 0. */
struct SignWord {
  std::uint64_t positive;
  std::uint64_t negative;
};

/** image = known + the sum of changes[k] * columns[k], and then fitted += size * image. */
template <class Scalar>
struct SignStep {
  const double* known;
  const Scalar* const* columns;
  const double* changes;
  Index count;
  double size;
  /** NaN in the rows whose sign is to stay 0. */
  const double* y;
  double* image;
  double* fitted;
  /** Receives the signs of y - fitted. */
  SignWord* signs;
  /** Has them added. */
  double* tallies;
};

inline constexpr Index kMostNearRows = kSignsPerWord;
inline constexpr Index kNearRowUnit = 8;

/** Steps of sign descent on a few rows, while the others keep their signs. */
struct NearSteps {
  /** A multiple of `kNearRowUnit`. */
  Index rows;
  Index steps;
  /** What `speeds` gains when a row's sign turns positive: 2 weights[j] K[, j]. */
  const double* columns;
  /** Times the step size. */
  const double* weights;
  /** How far the first step moves the fitted values. */
  const double* speeds;
  /** Holds the residuals, and receives those after each step behind them. */
  double* trail;
  /** Receives the sums of the steps' signs. */
  double* tallies;
};

struct SignLoops {
  /** On the rows [begin, end), where `begin` is the first of a word. */
  void (*step64)(const SignStep<double>& step, Index begin, Index end);
  void (*step32)(const SignStep<float>& step, Index begin, Index end);
  /** Which of `count` adjacent vectors of signs differs from `signs` in the fewest rows. */
  Index (*nearest)(const SignWord* signs, const SignWord* others, Index words, Index count);
  /** Returns the largest u'Ku of sign_leap.hpp, or infinity if a residual was 0. */
  double (*stepNear)(const NearSteps& steps);
};

namespace baseline {
extern const SignLoops kSignLoops;
}
namespace avx2 {
extern const SignLoops kSignLoops;
}
namespace avx512 {
extern const SignLoops kSignLoops;
}

}  // namespace sparsepath
