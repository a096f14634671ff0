#include <bit>

#include "kernels/dispatch.hpp"
#include "kernels/sign_loop.hpp"
#include "solvers/kernel_regression/clock.hpp"
#include "solvers/kernel_regression/column_sums.hpp"
#include "solvers/kernel_regression/sign_leap.hpp"
#include "solvers/kernel_regression/solver.hpp"

namespace sparsepath {
namespace {

const SignLoops& signLoops() {
#ifdef __x86_64__
  const InstructionLevel level = instructionLevel();
  if (level == InstructionLevel::avx512) return avx512::kSignLoops;
  if (level == InstructionLevel::avx2) return avx2::kSignLoops;
#endif
  return baseline::kSignLoops;
}

/** A step moves a fitted value by up to its row sum of K W, and so does the chatter. */
template <class Scalar>
double defaultSignStep(const KernelSample& sample, const SymmetricKernel<Scalar>& kernel) {
  constexpr double kLargestMove = 0.2;
  const Indices weighted = sample.rows().first(sample.size());
  Vector sums(sample.rows().size());
  kernel.accumulate(weighted, sample.weights(), sums, sample.team());
  Vector own;
  gather(sums, weighted, own);
  const double meanRowSum = inner(asShares(sample.weights()), own);
  return sample.robustSpread() *
         std::min(kUnitStep / sample.unitWeight(), kLargestMove / meanRowSum);
}

double signAt(SignWord word, Index bit) {
  return static_cast<double>(static_cast<int>((word.positive >> bit) & 1) -
                             static_cast<int>((word.negative >> bit) & 1));
}

/**
 * a += size W sign(r). Few signs change in a step, and those that chatter soon change back. So the
 * image K W sign(r) is patched from that of the most similar among the last few steps. Its
 * vectors have the rows in the order of the kernel, which is the caller's.
 */
template <class Scalar>
class SignDescent final : public KernelSolver {
 public:
  SignDescent(const KernelSample& sample, const SymmetricKernel<Scalar>& kernel,
              const KernelRegressionSettings& settings)
      : sample_(sample),
        kernel_(kernel),
        settings_(settings),
        clock_(settings.stepSize ? *settings.stepSize : defaultSignStep(sample, kernel)),
        rows_(length(sample.rows())),
        words_(ceilDiv(rows_, kSignsPerWord)),
        stride_(alignedStride(rows_)),
        storage_(stride_ * kVectors),
        signs_(words_),
        nextSigns_(words_),
        recentSigns_(words_ * kRemembered),
        columns_(sample.size()),
        changes_(sample.size()),
        leap_(kernel, loops_,
              {values(kResponse), values(kWeights), clock_.stepSize(), values(kFitted),
               values(kTallies)},
              sample.team()) {
    std::fill_n(storage_.data(), stride_ * kVectors, 0.0);
    std::fill_n(vector(kResponse), rows_, std::numeric_limits<double>::quiet_NaN());
    scatter(sample.y(), sample.rows().first(sample.size()), values(kResponse));
    scatter(sample.weights(), sample.rows().first(sample.size()), values(kWeights));
    // A step of no length finds the signs of y.
    step(0);
  }

  [[nodiscard]] Vector defaultPositions() const override { return clock_.defaultTimes(settings_); }
  [[nodiscard]] double stepSize() const override { return clock_.stepSize(); }

  std::optional<KernelFit> fitAt(double time) override {
    const double part = advance(time);
    KernelFit fit{Vector(sample_.size()), {}};
    for (Index at = 0; at < sample_.size(); ++at) {
      const Index row = sample_.rows()[at];
      // The tally already has the sign of the coming step.
      const double sign = signAt(signs_[row / kSignsPerWord], row % kSignsPerWord);
      fit.coefficients[at] =
          stepSize() * sample_.weights()[at] * (vector(kTallies)[row] + (part - 1) * sign);
    }
    gather(fittedAfter(part), sample_.rows(), fit.fitted);
    return fit;
  }

  std::optional<double> predictAt(double time, MutableValues out) override {
    const Values fitted = fittedAfter(advance(time));
    std::ranges::transform(sample_.rows().last(out.size()), out.begin(),
                           [&](Index row) { return fitted[row]; });
    return 0;
  }

 private:
  static constexpr Index kRemembered = 4;
  static constexpr Index kShortestPause = 32;
  /** The vectors of `storage_` that follow the remembered images. */
  enum : Index {
    kResponse = kRemembered,
    kWeights,
    kFitted,
    kTallies,
    kBeforePause,
    kSpareImage,
    kSpareFitted,
    kSpareTallies,
    kVectors
  };

  [[nodiscard]] double* vector(Index k) const { return storage_.data() + k * stride_; }
  [[nodiscard]] MutableValues values(Index k) const { return {vector(k), vector(k) + rows_}; }

  /** Takes the whole steps up to `time`, and returns the part of a step that is left. */
  double advance(double time) {
    auto [left, part] = clock_.advance(time);
    while (left > 0)
      left -= pause_ > 0 || left < SignLeap<Scalar>::kLeastSteps ? walk(left) : leap(left);
    return part;
  }

  /** Takes up to `most` single steps, and returns how many. */
  Index walk(Index most) {
    const Index steps = pause_ > 0 ? std::min(pause_, most) : most;
    if (pause_ == pauseLength_) std::copy_n(vector(kFitted), rows_, vector(kBeforePause));
    for (Index k = 0; k < steps; ++k) step(stepSize());
    if (pause_ == 0) return steps;
    pause_ -= steps;
    if (pause_ == 0) leap_.observe(values(kBeforePause), pauseLength_);
    return steps;
  }

  /** Takes up to `most` steps at once, and returns how many. */
  Index leap(Index most) {
    constexpr Index kLongestPause = 1024;
    move(0, vector(kSpareImage), vector(kFitted), vector(kSpareTallies));
    const Index steps = leap_.take(values(kSpareImage), most);
    if (steps > 0) {
      step(0);
      pauseLength_ = kShortestPause / 2;
    } else {
      // Where leaps keep failing, they are tried ever more rarely.
      pause_ = pauseLength_ = std::min(2 * pauseLength_, kLongestPause);
    }
    return steps;
  }

  [[nodiscard]] Values fittedAfter(double part) {
    if (!(part > 0)) return values(kFitted);
    std::copy_n(vector(kFitted), rows_, vector(kSpareFitted));
    move(part * stepSize(), vector(kSpareImage), vector(kSpareFitted), vector(kSpareTallies));
    return values(kSpareFitted);
  }

  void step(double size) {
    move(size, vector(oldest_), vector(kFitted), vector(kTallies));
    std::ranges::copy(signs_, &recentSigns_[oldest_ * words_]);
    oldest_ = (oldest_ + 1) % kRemembered;
    signs_.swap(nextSigns_);
  }

  /** Lists the columns that turn the image of `from` into that of the present signs. */
  Index listFlips(const SignWord* from) {
    const double* weights = vector(kWeights);
    Index count = 0;
    for (Index at = 0; at < words_; ++at) {
      const SignWord before = from[at];
      const SignWord after = signs_[at];
      std::uint64_t flips = (before.positive ^ after.positive) | (before.negative ^ after.negative);
      for (; flips != 0; flips &= flips - 1) {
        const Index bit = std::countr_zero(flips);
        const Index row = at * kSignsPerWord + bit;
        columns_[count] = kernel_.column(row);
        changes_[count++] = weights[row] * (signAt(after, bit) - signAt(before, bit));
      }
    }
    return count;
  }

  /** Moves `fitted` along the image of the present signs, and finds the next ones. */
  void move(double size, double* image, double* fitted, double* tallies) {
    const Index known = loops_.nearest(signs_.data(), recentSigns_.data(), words_, kRemembered);
    const Index count = listFlips(&recentSigns_[known * words_]);
    const SignStep<Scalar> work{.known = vector(known),
                                .columns = columns_.data(),
                                .changes = changes_.data(),
                                .count = count,
                                .size = size,
                                .y = vector(kResponse),
                                .image = image,
                                .fitted = fitted,
                                .signs = nextSigns_.data(),
                                .tallies = tallies};
    const Index parts = piecesForSum(rows_, count);
    sample_.team().run(parts, [&](Index part) {
      const Range piece = parts == 1 ? Range{0, rows_} : pieceOf(rows_, parts, part, kSignsPerWord);
      if constexpr (std::is_same_v<Scalar, float>) {
        loops_.step32(work, piece.begin, piece.end);
      } else {
        loops_.step64(work, piece.begin, piece.end);
      }
    });
  }

  const SignLoops& loops_ = signLoops();
  const KernelSample& sample_;
  const SymmetricKernel<Scalar>& kernel_;
  const KernelRegressionSettings& settings_;
  StepClock clock_;
  Index rows_;
  Index words_;
  Index stride_;
  Buffer<double> storage_;
  std::vector<SignWord> signs_;
  std::vector<SignWord> nextSigns_;
  std::vector<SignWord> recentSigns_;
  Index oldest_ = 0;
  std::vector<const Scalar*> columns_;
  Vector changes_;
  SignLeap<Scalar> leap_;
  /** The single steps that are left before a leap is tried, of `pauseLength_`. */
  Index pause_ = kShortestPause;
  Index pauseLength_ = kShortestPause;
};

}  // namespace

std::unique_ptr<KernelSolver> signDescentSolver(const KernelSample& sample,
                                                const SharedKernel& kernel,
                                                const KernelRegressionSettings& settings) {
  if (const auto* rounded = std::get_if<SymmetricKernel<float>>(&kernel)) {
    return std::make_unique<SignDescent<float>>(sample, *rounded, settings);
  }
  return std::make_unique<SignDescent<double>>(sample, std::get<SymmetricKernel<double>>(kernel),
                                               settings);
}

}  // namespace sparsepath
