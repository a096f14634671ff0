#include "solvers/kernel_regression/problem.hpp"

#include "runtime/error.hpp"

namespace sparsepath {
namespace {

/** Beyond this, reading K takes most of the time of sign descent, whose chatter dwarfs rounding. */
constexpr Index kMostUnroundedRows = 256;

void fillSharedKernel(KernelProblem& problem, const KernelSample& sample) {
  const auto& [x, target, settings, team, kernel] = problem;
  Vector storage;
  const MatrixView points = readPoints(x, sample.recipes(), firstIndices(x.rows()), storage, team);
  // The old one goes first, as two might not fit.
  problem.kernel.emplace<std::monostate>();
  if (x.rows() > kMostUnroundedRows) {
    problem.kernel.emplace<SymmetricKernel<float>>(settings.kernel, points, team);
  } else {
    problem.kernel.emplace<SymmetricKernel<double>>(settings.kernel, points, team);
  }
}

}  // namespace

std::unique_ptr<KernelSolver> KernelProblem::solverFor(const KernelSample& sample) {
  switch (settings.method) {
    case KernelMethod::signGradient:
      // The columns' scales depend on the weights.
      if (settings.standardize || kernel.index() == 0) fillSharedKernel(*this, sample);
      return signDescentSolver(sample, kernel, settings);
    case KernelMethod::coordinate:
      return coordinateDescentSolver(sample, settings);
    case KernelMethod::l1:
    case KernelMethod::lInfinity:
      return settings.penalizesPredictions ? predictionPenaltySolver(sample, settings)
                                           : homotopySolver(sample, settings);
    default:
      return spectralSolver(sample, settings);
  }
}

void throwKernelOverflow() {
  throw Error("NUMERICAL_RANGE", "The fit overflows. Rescale y, or ask for a simpler model.");
}

}  // namespace sparsepath
