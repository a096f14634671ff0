#include "kernels/dispatch.hpp"
#include "kernels/linear_algebra.hpp"
#include "solvers/kernel_regression/clock.hpp"
#include "solvers/kernel_regression/solver.hpp"

// With V = sqrt(W) and V K V = U diag(s) U', each method is a = V U diag(gain) U' V y for its own
// function `gain` of s.
namespace sparsepath {
namespace {

/** Up to this many values of lambda, a Cholesky factor for each is faster than one spectrum. */
constexpr Index kFewLambdas = 8;
/** Up to this many rows, a spectrum is soon had, and it gives the degrees of freedom. */
constexpr Index kFewRows = 500;

Vector rootsOf(Values weights) {
  Vector roots(weights.begin(), weights.end());
  for (double& root : roots) root = std::sqrt(root);
  return roots;
}

/** V K V. */
MatrixView weightedKernel(const KernelSample& sample, Values roots, Vector& storage) {
  storage.clear();
  storage.reserve(sample.size() * sample.size());
  const MatrixView out{storage.data(), sample.size(), sample.size(), sample.size()};
  const MatrixView kernel = sample.kernel();
  for (Index col = 0; col < out.cols; ++col) {
    // Touching fresh memory takes longer than the products do.
    sample.team().checkCancelled();
    storage.resize((col + 1) * out.rows);
    for (Index row = 0; row < out.rows; ++row) {
      out(row, col) = roots[row] * roots[col] * kernel(row, col);
    }
  }
  return out;
}

/** At the dual point lambda a, the gap is half the weighted sum of (r - lambda a / w)^2. */
double ridgeGap(const KernelSample& sample, const KernelFit& fit, double lambda) {
  const double unit = largestMagnitude(sample.y());
  if (unit == 0) return 0;
  double missed = 0;
  double total = 0;
  for (Index row = 0; row < sample.size(); ++row) {
    const double weight = sample.weights()[row];
    const double residual = sample.y()[row] - fit.fitted[row];
    missed += weight * square((residual - lambda * fit.coefficients[row] / weight) / unit);
    total += weight * square(sample.y()[row] / unit);
  }
  return missed / total;
}

/** The eigenvalues sum to the total weight, so ten times that leaves little of any. */
Vector ridgeLambdas(const KernelSample& sample, const Grid& grid) {
  return lambdasBelow(10 * sum(sample.weights()) / sample.share(), 1e-8, grid);
}

class SpectralFilter : public KernelSolver {
 public:
  std::optional<KernelFit> fitAt(double position) override {
    tune(position);
    KernelFit fit{combine(gains_), {}};
    for (Index row = 0; row < length(roots_); ++row) fit.coefficients[row] *= roots_[row];
    fit.fitted = sample_.predict(fit.coefficients);
    fit.freedom = inner(eigenvalues_, gains_);
    return fit;
  }

  [[nodiscard]] KernelLeverage leverage(const KernelFit& /*fit*/) const override {
    KernelLeverage out{Vector(roots_.size()), combine(remainders_)};
    for (Index k = 0; k < vectors_.cols; ++k) {
      for (Index row = 0; row < vectors_.rows; ++row) {
        out.remainders[row] += square(vectors_(row, k)) * remainders_[k];
      }
    }
    for (Index row = 0; row < vectors_.rows; ++row) {
      out.deletedResiduals[row] /= roots_[row] * out.remainders[row];
    }
    return out;
  }

 protected:
  SpectralFilter(const KernelSample& sample, const KernelRegressionSettings& settings)
      : sample_(sample),
        settings_(settings),
        gains_(sample.size()),
        remainders_(sample.size()),
        roots_(rootsOf(sample.weights())),
        vectors_(weightedKernel(sample, roots_, storage_)) {
    sample.team().checkCancelled();
    eigenvalues_ = decomposeSymmetric(vectors_);
    for (double& value : eigenvalues_) value = std::max(value, 0.0);
    Vector weighted = roots_;
    for (Index row = 0; row < sample.size(); ++row) weighted[row] *= sample.y()[row];
    for (Index k = 0; k < sample.size(); ++k) projections_.push_back(inner(vector(k), weighted));
  }

  /** Sets the gains and the remainders, which are 1 - s gain without its cancellation. */
  virtual void tune(double position) = 0;

  const KernelSample& sample_;
  const KernelRegressionSettings& settings_;
  Vector eigenvalues_;
  Vector gains_;
  Vector remainders_;

 private:
  [[nodiscard]] Values vector(Index k) const { return {&vectors_(0, k), roots_.size()}; }

  /** U diag(factors) U' V y. */
  [[nodiscard]] Vector combine(Values factors) const {
    Vector out(roots_.size());
    for (Index k = 0; k < length(out); ++k) addScaled(factors[k] * projections_[k], vector(k), out);
    return out;
  }

  Vector roots_;
  Vector storage_;
  MatrixView vectors_;
  Vector projections_;
};

class SpectralRidge final : public SpectralFilter {
 public:
  SpectralRidge(const KernelSample& sample, const KernelRegressionSettings& settings)
      : SpectralFilter(sample, settings) {}

  [[nodiscard]] Vector defaultPositions() const override {
    return ridgeLambdas(sample_, settings_.grid);
  }

  std::optional<KernelFit> fitAt(double position) override {
    std::optional<KernelFit> fit = SpectralFilter::fitAt(position);
    if (fit) fit->gap = ridgeGap(sample_, *fit, position * sample_.share());
    return fit;
  }

 private:
  void tune(double position) override {
    const double lambda = position * sample_.share();
    for (Index k = 0; k < length(gains_); ++k) {
      gains_[k] = 1 / (eigenvalues_[k] + lambda);
      remainders_[k] = lambda * gains_[k];
    }
  }
};

class FactoredRidge final : public KernelSolver {
 public:
  FactoredRidge(const KernelSample& sample, const KernelRegressionSettings& settings)
      : sample_(sample), settings_(settings), roots_(rootsOf(sample.weights())) {}

  [[nodiscard]] Vector defaultPositions() const override {
    return ridgeLambdas(sample_, settings_.grid);
  }

  std::optional<KernelFit> fitAt(double position) override {
    const double lambda = position * sample_.share();
    if (spectral_ || !factor(lambda)) {
      // Lambda is lost in the rounding of a singular kernel.
      storage_ = Vector();
      if (!spectral_) spectral_.emplace(sample_, settings_);
      return spectral_->fitAt(position);
    }
    KernelFit fit{roots_, {}};
    for (Index row = 0; row < length(roots_); ++row) fit.coefficients[row] *= sample_.y()[row];
    solveCholesky(lower_, fit.coefficients);
    for (Index row = 0; row < length(roots_); ++row) fit.coefficients[row] *= roots_[row];
    fit.fitted = sample_.predict(fit.coefficients);
    fit.gap = ridgeGap(sample_, fit, lambda);
    return fit;
  }

 private:
  /** In bands, between which the fit can be cancelled. */
  bool factor(double lambda) {
    constexpr Index kBand = 256;
    lower_ = weightedKernel(sample_, roots_, storage_);
    for (Index row = 0; row < lower_.rows; ++row) lower_(row, row) += lambda;
    for (Index known = 0; known < lower_.rows; known += kBand) {
      sample_.team().checkCancelled();
      const Range leading{0, std::min(known + kBand, lower_.rows)};
      if (!extendCholesky(lower_.block(leading, leading), known)) return false;
    }
    return true;
  }

  const KernelSample& sample_;
  const KernelRegressionSettings& settings_;
  Vector roots_;
  Vector storage_;
  MatrixView lower_{};
  std::optional<SpectralRidge> spectral_;
};

class KernelFlow final : public SpectralFilter {
 public:
  KernelFlow(const KernelSample& sample, const KernelRegressionSettings& settings)
      : SpectralFilter(sample, settings) {}

  /** The time t is close to ridge at lambda = 1 / t. */
  [[nodiscard]] Vector defaultPositions() const override {
    Vector times = ridgeLambdas(sample_, settings_.grid);
    for (double& time : times) time = (1 - settings_.momentum) / time;
    return times;
  }

 private:
  void tune(double position) override {
    const double time = position / (1 - settings_.momentum);
    for (Index k = 0; k < length(gains_); ++k) {
      const double value = eigenvalues_[k];
      gains_[k] = value > 0 ? -std::expm1(-time * value) / value : time;
      remainders_[k] = std::exp(-time * value);
    }
  }
};

/** Along the eigenvectors a step takes n operations, and not n squared. */
class KernelGradientDescent final : public SpectralFilter {
 public:
  KernelGradientDescent(const KernelSample& sample, const KernelRegressionSettings& settings)
      : SpectralFilter(sample, settings),
        clock_(settings.stepSize.value_or(
            std::min(kUnitStep / sample.unitWeight(), 1 / eigenvalues_.back()))),
        states_(sample.size()) {
    const double momentum = settings.momentum;
    const double limit =
        2 * (1 + momentum) / (settings.nesterov ? 1 + 2 * momentum : 1) / eigenvalues_.back();
    if (clock_.stepSize() < limit) return;
    std::ostringstream message;
    message << "stepSize must be below " << limit
            << ", where gradient descent diverges on this kernel matrix, but got "
            << clock_.stepSize() << ".";
    throw Error("INVALID_OPTION", message.str());
  }

  [[nodiscard]] Vector defaultPositions() const override { return clock_.defaultTimes(settings_); }
  [[nodiscard]] double stepSize() const override { return clock_.stepSize(); }

 private:
  struct State {
    double gain = 0;
    double remainder = 1;
    double move = 0;
  };

  [[nodiscard]] double nextMove(Index k) const {
    const double carried = settings_.momentum * states_[k].move;
    const double ahead = settings_.nesterov ? eigenvalues_[k] * carried : 0;
    return carried + clock_.stepSize() * (states_[k].remainder - ahead);
  }

  void tune(double position) override {
    const double part = clock_.advance(position, [&] {
      sample_.team().checkCancelled();
      for (Index k = 0; k < length(states_); ++k) {
        State& state = states_[k];
        // Subnormal numbers are slow.
        if (std::abs(state.remainder) + std::abs(state.move) < kTiniest) continue;
        state.move = nextMove(k);
        state.gain += state.move;
        state.remainder -= eigenvalues_[k] * state.move;
      }
    });
    for (Index k = 0; k < length(states_); ++k) {
      const double move = part * nextMove(k);
      gains_[k] = states_[k].gain + move;
      remainders_[k] = states_[k].remainder - eigenvalues_[k] * move;
    }
  }

  StepClock clock_;
  std::vector<State> states_;
};

}  // namespace

std::unique_ptr<KernelSolver> spectralSolver(const KernelSample& sample,
                                             const KernelRegressionSettings& settings) {
  if (settings.method == KernelMethod::flow) return std::make_unique<KernelFlow>(sample, settings);
  if (settings.method == KernelMethod::gradient) {
    return std::make_unique<KernelGradientDescent>(sample, settings);
  }
  if (settings.grid.size() <= kFewLambdas && sample.size() > kFewRows && !settings.assesses) {
    return std::make_unique<FactoredRidge>(sample, settings);
  }
  return std::make_unique<SpectralRidge>(sample, settings);
}

}  // namespace sparsepath
