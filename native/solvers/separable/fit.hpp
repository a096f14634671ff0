#pragma once

#include <functional>

#include "solvers/separable/path_solver.hpp"

namespace sparsepath {

/** Given values of lambda, or else `count` from lambda max down to `minRatio` times it. */
struct Grid {
  Vector values;
  Index count = 0;
  double minRatio = 0;
};

/** A path of the lasso family. Every size agrees with the matrix, and every number is in range. */
struct PathRequest {
  std::string family;
  Vector response;
  Vector weights;
  Vector offset;
  Standardized::Options standardization{};
  PenaltyOptions penalty;
  Grid grid;
  double tolerance = 0;
  std::uint64_t seed = 0;
};

/** One entry per lambda, in the order given, on the caller's scale. */
struct FittedPath {
  Vector lambda;
  std::vector<LinearPredictor> predictors;
  Vector gap;
  Vector unexplained;
  /** Whether some model all but separates the classes. A default grid ends there. */
  bool separated = false;
  /** Whether some model `diverges`. */
  bool diverges = false;
  /** As `Standardized::truncated`. */
  bool truncated = false;
};

/** Called after each lambda, on the fit's thread. */
using ProgressCallback = std::function<void(Index completed, Index total)>;

FittedPath fitPath(const Matrix& x, const PathRequest& request, Team& team,
                   const ProgressCallback& onProgress);

}  // namespace sparsepath
