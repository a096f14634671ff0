#include "solvers/kernel_regression/fold.hpp"

namespace sparsepath {

KernelFold fitKernelFold(KernelProblem& problem, Values weights,
                         const ProgressCallback& onProgress) {
  const KernelRegressionSettings& settings = problem.settings;
  const KernelSample sample(problem.x, problem.target, weights, settings, problem.team);
  const std::unique_ptr<KernelSolver> solver = problem.solverFor(sample);
  const Vector& stations = settings.bounds.empty() ? settings.grid.values : settings.bounds;
  const Index heldOut = length(weights) - sample.size();
  KernelFold fold;
  fold.links.resize(heldOut * length(stations));
  for (const double station : stations) {
    problem.team.checkCancelled();
    const MutableValues links = MutableValues(fold.links).subspan(fold.reached * heldOut, heldOut);
    const std::optional<double> gap = solver->predictAt(station, links);
    if (!gap) {
      fold.stopReason = "singularKernel";
      break;
    }
    fold.gaps.push_back(*gap);
    onProgress(++fold.reached, length(stations));
  }
  // The null model stands in if no other is had.
  const double lastGap = fold.gaps.empty() ? kInfinity : fold.gaps.back();
  fold.gaps.resize(stations.size(), lastGap);
  fold.reached = std::max(fold.reached, Index{1});
  fold.links.resize(heldOut * fold.reached);
  for (double& link : fold.links) link += sample.intercept();
  if (!allFinite(fold.links)) throwKernelOverflow();
  return fold;
}

}  // namespace sparsepath
