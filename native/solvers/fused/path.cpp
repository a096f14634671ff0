#include "solvers/fused/path.hpp"

#include "runtime/error.hpp"

namespace sparsepath {
namespace {

void requireInRange(bool holds) {
  if (holds) return;
  throw Error("NUMERICAL_RANGE", "The fit overflows. Rescale the data, the weights or lambda.");
}

}  // namespace

void traceFusedPath(const FusedOptions& options, const std::function<FusedFit(double)>& solve,
                    const ProgressCallback& onProgress, FusedPath& path) {
  const bool isGiven = !options.grid.values.empty();
  requireInRange(std::isfinite(path.nullDeviance) && (isGiven || std::isfinite(path.lambdaMax)));
  path.lambda = options.grid.below(path.lambdaMax);
  const Index total = length(path.lambda);
  path.fitAt.resize(total);
  for (const Index at : descendingOrder(path.lambda)) {
    if (static_cast<double>(path.fits.size()) >= options.mostFits) return;
    if (!path.capped) {
      FusedFit fit = solve(path.lambda[at]);
      requireInRange(allFinite(fit.values) && allFinite(fit.coefficients) && !std::isnan(fit.gap));
      path.capped = !path.fits.empty() && static_cast<double>(fit.clusters) > options.maxClusters;
      if (!path.capped) path.fits.push_back(std::move(fit));
      onProgress(length(path.fits), path.capped ? length(path.fits) : total);
    }
    path.fitAt[at] = length(path.fits) - 1;
  }
  if (isGiven) return;
  path.lambda.resize(path.fits.size());
  path.fitAt.resize(path.fits.size());
}

}  // namespace sparsepath
