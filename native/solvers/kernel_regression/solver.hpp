#pragma once

#include "solvers/kernel_regression/sample.hpp"
#include "solvers/kernel_regression/symmetric_kernel.hpp"

namespace sparsepath {

/** One model, in the order of its sample's rows. */
struct KernelFit {
  Vector coefficients;
  /** For every row, without the intercept. */
  Vector fitted;
  double gap = 0;
  /** If the solver's positions are bounds on the coefficients, the lambda that this one has. */
  std::optional<double> lambda = std::nullopt;
  /** Its degrees of freedom, where they come at no cost. */
  double freedom = std::numeric_limits<double>::quiet_NaN();
};

/** What is known of the H in fitted = H y, for each row with weight. */
struct KernelLeverage {
  /** 1 - H_ii. */
  Vector remainders;
  /** r_i / (1 - H_ii), or its limit where both are 0. */
  Vector deletedResiduals;
};

/** A method on one sample. It visits lambdas downwards, and times and bounds upwards. */
class KernelSolver {
 public:
  virtual ~KernelSolver() = default;

  [[nodiscard]] virtual Vector defaultPositions() const = 0;

  /** Empty if the path has ended before that position. */
  virtual std::optional<KernelFit> fitAt(double position) = 0;

  /** The same for only the rows without weight, which are the last. Returns the gap. */
  virtual std::optional<double> predictAt(double position, MutableValues out) {
    const std::optional<KernelFit> fit = fitAt(position);
    if (!fit) return std::nullopt;
    std::ranges::copy(Values(fit->fitted).last(out.size()), out.begin());
    return fit->gap;
  }

  /** For the model that `fitAt` gave last. Empty if the method has none. */
  [[nodiscard]] virtual KernelLeverage leverage(const KernelFit& /*fit*/) const { return {}; }

  /** 0 if it takes no steps. */
  [[nodiscard]] virtual double stepSize() const { return 0; }
};

/** Ridge, gradient descent and gradient flow. */
std::unique_ptr<KernelSolver> spectralSolver(const KernelSample& sample,
                                             const KernelRegressionSettings& settings);

std::unique_ptr<KernelSolver> signDescentSolver(const KernelSample& sample,
                                                const SharedKernel& kernel,
                                                const KernelRegressionSettings& settings);

std::unique_ptr<KernelSolver> coordinateDescentSolver(const KernelSample& sample,
                                                      const KernelRegressionSettings& settings);

/** The L1 and L-infinity penalties on the coefficients. */
std::unique_ptr<KernelSolver> homotopySolver(const KernelSample& sample,
                                             const KernelRegressionSettings& settings);

/** The same on the predictions. */
std::unique_ptr<KernelSolver> predictionPenaltySolver(const KernelSample& sample,
                                                      const KernelRegressionSettings& settings);

/** The grid below `lambdaMax`, with `ratio` unless the caller gave one. */
inline Vector lambdasBelow(double lambdaMax, double ratio, const Grid& grid) {
  return Grid{{}, grid.count, grid.minRatio > 0 ? grid.minRatio : ratio}.below(lambdaMax);
}

}  // namespace sparsepath
