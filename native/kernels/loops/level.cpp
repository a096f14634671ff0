// Compiled once per instruction level. The build defines the level's namespace and table name.
#include "kernels/loops/elementary.hpp"
#include "kernels/loops/integers.hpp"
#include "kernels/loops/pairs.hpp"
#include "kernels/loops/products.hpp"
#include "kernels/loops/rounded.hpp"
#include "kernels/loops/scores.hpp"
#include "kernels/loops/signs.hpp"

namespace sparsepath {
namespace {

namespace level = SPARSEPATH_LEVEL;

template <class Scalar>
constexpr DenseLoops<Scalar> kDenseLoops = {
    level::dot<Scalar>,   level::squares<Scalar>, level::accumulate<Scalar>, level::pack<Scalar>,
    level::cross<Scalar>, level::moments<Scalar>, level::quantize<Scalar>};
constexpr DenseLoops<std::int16_t> kRoundedLoops = {level::roundedDot<1>,
                                                    level::roundedDot<2>,
                                                    level::roundedAccumulate,
                                                    level::roundedPack,
                                                    level::roundedCross,
                                                    nullptr,
                                                    nullptr};

}  // namespace

double level::sweepPairs(const PairSweep& sweep, double* slopes) {
  return sweep.isExponential ? sweepPairsBy<true>(sweep, slopes)
                             : sweepPairsBy<false>(sweep, slopes);
}

constinit const ScoreLoops level::kScoreLoops = {scoreTerms, scoreMisfit, scoreVariances,
                                                 scoreChanges};

constinit const SignLoops level::kSignLoops = {stepSigns<double>, stepSigns<float>, nearestSigns,
                                               stepNearSigns<kMostNearRows>};

constinit const LoopTable SPARSEPATH_TABLE = {SPARSEPATH_LEVEL_NAME,
                                              kDenseLoops<double>,
                                              kDenseLoops<float>,
                                              kRoundedLoops,
                                              level::round,
                                              level::narrow,
                                              level::inner,
                                              level::integerDot,
                                              level::applyToEach<level::expOf>,
                                              level::applyToEach<level::log1pOf>};

}  // namespace sparsepath
