#pragma once

#include <optional>

#include "solvers/grid.hpp"
#include "solvers/separable/covariance.hpp"
#include "solvers/separable/fitted_model.hpp"
#include "solvers/separable/refit.hpp"

namespace sparsepath {

/** An earlier model to start from, on the caller's scale. Without coefficients, there is none. */
struct EarlierModel {
  double lambda = 0;
  Vector intercepts;
  Vector coefficients;
};

/** Asks for the next part of a path that is fitted in parts. Given lambdas must descend. */
struct PathSegment {
  /** The most lambdas to fit. */
  Index length = 0;
  /** Whether an earlier part has a model. Nothing then stands in after an ending. */
  bool continues = false;
  /** Whether the given lambdas come from a default grid, which separation ends. */
  bool endsAtSeparation = false;
};

/** What rank 0 needs if other ranks hold the columns. It then reads only those that it admits. */
struct SplitHelp {
  /** Of the orthonormal groups. */
  std::vector<Whitening> whitenings;
  AdmissionMaker admission;
};

/** A path of the lasso family. Every size agrees with the matrix, and every number is in range. */
struct PathRequest {
  Family family;
  Vector response;
  Vector weights;
  Vector offset;
  bool intercept = false;
  Standardized::Options standardization{};
  Grouping grouping;
  PenaltyOptions penalty;
  Grid grid;
  EarlierModel start;
  std::optional<PathSegment> segment;
  /** The most penalised groups that a model may have. */
  double maxGroups = kInfinity;
  /** Asks for each model's `freedom`, which is exact for up to this many coefficients. */
  std::optional<Index> mostExact;
  std::optional<RefitOptions> refit;
  /** That of the weighted rows, if it is known already. */
  std::optional<KnownCovariance> covariance;
  /** Asks for the path's `covariance`, if the fit forms one. */
  bool keepsCovariance = false;
  std::optional<SplitHelp> split;
  double tolerance = 0;
  std::uint64_t seed = 0;
};

enum class Ending { completed, separation, maxGroups, overflow, noRefit };

struct FittedPath {
  /** One per lambda, in the order given. */
  std::vector<FittedModel> models;
  /** Why a default grid ended. A given one goes on past separation, and is filled up otherwise. */
  Ending ending = Ending::completed;
  /** As `Refitter::failure`, if that ended the path. */
  std::string refitFailure;
  double nullLoss = 0;
  /** As `Baseline::rows`, for every model's `logHazards`. */
  IndexList hazardRows;
  /** Whether some model all but separates the classes or events. */
  bool separated = false;
  /** Whether some model `diverges`. */
  bool diverges = false;
  /** As `Standardized::truncated`. */
  bool truncated = false;
  /** As `Standardized::size`, if `freedom` is measured. */
  Vector groupSizes;
  /** Of a segment: its whole grid, and its last model before any refit, on the caller's scale. */
  Vector grid;
  LinearPredictor lastPenalised;
  std::optional<KnownCovariance> covariance;
};

FittedPath fitPath(const Matrix& x, const PathRequest& request, Team& team,
                   const ProgressCallback& onProgress);

}  // namespace sparsepath
