#pragma once

#include <optional>

#include "solvers/grid.hpp"
#include "solvers/note.hpp"

namespace sparsepath {

/** What every fused engine is told of its path. */
struct FusedOptions {
  Grid grid;
  double tolerance = 0;
  /** The most clusters or segments that a model after the first may have. */
  double maxClusters = kInfinity;
  /** Stops after this many fits, and leaves `lambda` whole, for the caller to go on with. */
  double mostFits = kInfinity;
};

/** One model of a fused path. Each engine says what its lists hold. */
struct FusedFit {
  /** Over half the null deviance. */
  double gap = 0;
  double objective = 0;
  /** Twice the summed loss. For least squares, the residual sum of squares. */
  double deviance = 0;
  double freedom = 0;
  /** The number of clusters or segments. */
  Index clusters = 0;
  /** -2 log-likelihood, where the deviance does not tell it. */
  std::optional<double> misfit;
  /** The cluster of each node, or the change points. */
  std::vector<std::int32_t> parts;
  /** Those of each cluster or segment. */
  Vector values;
  /** The rest of the model. */
  Vector coefficients;
};

struct FusedPath {
  /** The least lambda that fuses all that can be fused. */
  double lambdaMax = 0;
  /** The least second penalty at which that model has no penalised coefficient. */
  double sparsityMax = 0;
  double nullDeviance = 0;
  std::vector<Note> notes;

  /** From the largest lambda down. */
  std::vector<FusedFit> fits;
  /** In the order given, with the fit of each. */
  Vector lambda;
  IndexList fitAt;
  /** Whether `maxClusters` ended the path. A given grid then repeats the last fit. */
  bool capped = false;
};

/** About the least gap that rounding allows. */
inline constexpr double kFusedTolerance = 1e-14;

/**
 * The gap at which to stop, if the fully fused model leaves this share of the null deviance.
 * That is all that splitting can gain, so a gap of `tolerance` might pass a model with no splits.
 */
inline double stoppingGap(double tolerance, double unexplained) {
  return std::min(tolerance, std::max(kFusedTolerance, 10 * unexplained * tolerance));
}

/** Fills in the path from `fits` on, by solve(lambda) from the largest lambda down. */
void traceFusedPath(const FusedOptions& options, const std::function<FusedFit(double)>& solve,
                    const ProgressCallback& onProgress, FusedPath& path);

}  // namespace sparsepath
