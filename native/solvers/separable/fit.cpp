#include "solvers/separable/fit.hpp"

#include <optional>

#include "kernels/dispatch.hpp"
#include "runtime/error.hpp"
#include "solvers/separable/compression.hpp"
#include "solvers/separable/posed_problem.hpp"

namespace sparsepath {
namespace {

/** A pure ridge has no lambda max, and starts where this share of the norms would. */
constexpr double kRidgeStartShare = 1e-3;

/** Solves on the covariance while there is one and it is accurate enough, and else on the rows. */
class Solver {
 public:
  Solver(const Problem& problem, const PathRequest& request, std::optional<Offer> offer,
         std::optional<Covariance> covariance)
      : problem_(problem), request_(request), offer_(std::move(offer)) {
    if (covariance) compression_ = std::make_unique<Compression>(problem, std::move(*covariance));
    start();
  }

  [[nodiscard]] double lambdaMax() const { return solver_->lambdaMax(); }
  [[nodiscard]] double nullLoss() const { return solver_->nullLoss(); }

  Solution solve(double lambda) {
    if (compression_ && lambda > 0) {
      // Part of the tolerance is left for the Gram matrix's rounding error.
      Solution solution = solver_->solve(lambda, 0.9 * request_.tolerance);
      compression_->expand(solution);
      if (solution.gap <= request_.tolerance) return solution;
    }
    if (compression_) {
      solver_.reset();
      compression_.reset();
      start();
    }
    return solver_->solve(lambda, request_.tolerance);
  }

 private:
  void start() {
    solver_ = std::make_unique<PathSolver>(
        compression_ ? compression_->problem() : problem_, request_.seed,
        request_.split ? request_.split->admission : AdmissionMaker());
    solver_->expect(request_.grid.size());
    if (offer_) solver_->offer(*offer_);
  }

  const Problem& problem_;
  const PathRequest& request_;
  std::optional<Offer> offer_;
  std::unique_ptr<Compression> compression_;
  std::unique_ptr<PathSolver> solver_;
};

/** The earlier model in the design's columns. Its groups share a column that they have in common.
 */
std::optional<Offer> toOffer(const PathRequest& request, const Standardized& standardized) {
  auto [lambda, intercepts, coefficients] = request.start;
  if (coefficients.empty()) return {};
  const Index outputs = length(intercepts);
  const Grouping& grouping = request.grouping;
  Vector isUsed(grouping.groups, 1.0);
  if (request.refit && request.refit->startGroups) {
    std::ranges::fill(isUsed, 0.0);
    for (const Index group : *request.refit->startGroups) isUsed[group] = 1;
  }
  Vector copies(coefficients.size() / outputs);
  for (Index k = 0; k < length(grouping.columns); ++k) {
    copies[grouping.columns[k]] += isUsed[grouping.groupOf[k]];
  }
  for (Index k = 0; k < length(coefficients); ++k) {
    coefficients[k] /= std::max(copies[k / outputs], 1.0);
  }
  Vector beta = standardized.toDesignScale(coefficients);
  for (Index group = 0; group < grouping.groups; ++group) {
    if (isUsed[group] == 0) std::ranges::fill(standardized.group(group).of(beta), 0.0);
  }
  const LinearPredictor shifted{Vector(outputs), firstIndices(length(beta)), beta};
  addScaled(-1, standardized.toCallerScale(shifted).intercepts, intercepts);
  return Offer{lambda, intercepts, beta};
}

/** None is needed where the penalised fit has the whole share. */
std::optional<Refitter> refitterFor(const Problem& problem, const PathRequest& request,
                                    const Standardized& standardized) {
  if (!request.refit || request.refit->gamma == 1) return {};
  return Refitter(problem, standardized, *request.refit, request.penalty.bounds,
                  {request.tolerance, request.seed});
}

Error overflowError() { return {"NUMERICAL_RANGE", "The coefficients overflow. Rescale x or y."}; }

Error refitError(const std::string& failure) {
  return {"NO_REFIT",
          "There is no unpenalised refit, because " + failure + ". Refit with a ridge."};
}

/** A path of one model, the refit of the start. */
FittedPath refitStart(const Problem& problem, const PathRequest& request,
                      const Standardized& standardized, const Offer& start) {
  Solution solution;
  solution.lambda = start.lambda;
  solution.predictor = LinearPredictor::of(start.intercepts, start.beta);
  solution.baseline = problem.loss.baseline(problem.pointOf(solution.predictor));
  std::optional<Refitter> refitter = refitterFor(problem, request, standardized);
  if (refitter && !refitter->refit(solution)) throw refitError(refitter->failure());
  FittedPath path;
  path.hazardRows = solution.baseline.rows;
  path.models = {describe(std::move(solution), problem, standardized, request.penalty.bounds)};
  if (!path.models[0].isFinite()) throw overflowError();
  return path;
}

double ridgeLambdaMax(const Problem& problem, const PathRequest& request,
                      const Standardized& standardized) {
  PenaltyOptions options = request.penalty;
  options.sparseShare = kRidgeStartShare;
  const Penalty penalty(options, standardized);
  const Problem nearby{problem.design, problem.weights,   problem.magnitudes, problem.loss,
                       penalty,        problem.intercept, problem.team};
  return PathSolver(nearby, request.seed).lambdaMax();
}

/** Fits a grid from its largest lambda down, until it ends or something ends it. */
class PathFitter {
 public:
  PathFitter(const Problem& problem, const PathRequest& request, const Standardized& standardized,
             std::optional<Covariance> covariance)
      : problem_(problem),
        request_(request),
        standardized_(standardized),
        solver_(problem, request, toOffer(request, standardized), std::move(covariance)),
        refitter_(refitterFor(problem, request, standardized)) {
    path_.truncated = standardized.truncated();
    path_.nullLoss = solver_.nullLoss();
    if (!request.mostExact) return;
    meter_.emplace(problem, standardized, *request.mostExact);
    for (Index group = 0; group < standardized.groups(); ++group) {
      path_.groupSizes.push_back(static_cast<double>(standardized.size(group)));
    }
  }

  FittedPath run(const ProgressCallback& onProgress) {
    const bool isGiven = !request_.grid.values.empty();
    const Vector grid = isGiven ? request_.grid.values : defaultGrid();
    const IndexList order = descendingOrder(grid);
    const PathSegment segment = request_.segment.value_or(PathSegment{length(grid)});
    const bool keepsLength = isGiven && !segment.continues;
    const bool endsAtSeparation = !isGiven || segment.endsAtSeparation;
    if (segment.continues) {
      last_.emplace();
    } else if (request_.maxGroups < kInfinity || refitter_) {
      last_ = fit(std::max(solver_.lambdaMax(), grid[order[0]]));
    }

    if (request_.segment) path_.grid = grid;
    path_.models.resize(std::min(length(grid), segment.length));
    for (Index done = 0; done < length(path_.models);) {
      problem_.team.checkCancelled();
      const Index index = order[done];
      path_.models[index] = next(grid[index]);
      if (keepsLength || path_.models[index].reached) ++done;
      if (endsAtSeparation && path_.separated) path_.ending = Ending::separation;
      if (!keepsLength && path_.ending != Ending::completed) path_.models.resize(done);
      onProgress(done, length(path_.models));
    }
    return std::move(path_);
  }

 private:
  [[nodiscard]] Vector defaultGrid() const {
    const bool isPureRidge = request_.penalty.sparseShare == 0;
    return request_.grid.below(isPureRidge ? ridgeLambdaMax(problem_, request_, standardized_)
                                           : solver_.lambdaMax());
  }

  /** There is no model if it has no refit. */
  std::optional<FittedModel> fit(double lambda) {
    Solution solution = solver_.solve(lambda);
    if (request_.segment) path_.lastPenalised = standardized_.toCallerScale(solution.predictor);
    if (refitter_ && !refitter_->refit(solution)) {
      path_.refitFailure = refitter_->failure();
      if (!last_) throw refitError(path_.refitFailure);
      return {};
    }
    path_.diverges = path_.diverges || solution.diverges;
    path_.hazardRows = std::move(solution.baseline.rows);
    const Freedom freedom = meter_ ? meter_->measure(solution.predictor, lambda) : Freedom();
    FittedModel model =
        describe(std::move(solution), problem_, standardized_, request_.penalty.bounds);
    model.freedom = freedom;
    return model;
  }

  FittedModel next(double lambda) {
    if (path_.ending == Ending::completed) {
      std::optional<FittedModel> model = fit(lambda);
      if (!model) {
        path_.ending = Ending::noRefit;
      } else if (!model->isFinite()) {
        path_.ending = Ending::overflow;
      } else if (static_cast<double>(model->penalisedGroups) > request_.maxGroups) {
        path_.ending = Ending::maxGroups;
      } else {
        const bool isPerfect = path_.nullLoss > 0 && model->unexplained <= kSeparatedShare;
        path_.separated = path_.separated || (problem_.loss.traits().separates && isPerfect);
        return last_.emplace(std::move(*model));
      }
    }
    if (!last_ || !last_->isFinite()) throw overflowError();
    // A model that beat the null model at a larger lambda still does.
    FittedModel standIn = *last_;
    standIn.lambda = lambda;
    standIn.gap += 1;
    standIn.reached = false;
    return standIn;
  }

  const Problem& problem_;
  const PathRequest& request_;
  const Standardized& standardized_;
  Solver solver_;
  std::optional<Refitter> refitter_;
  std::optional<FreedomMeter> meter_;
  FittedPath path_;
  std::optional<FittedModel> last_;
};

/** There is none where the rows serve better. */
std::optional<Covariance> covarianceFor(const Problem& problem, const PathRequest& request,
                                        const Standardized& standardized) {
  if (request.split) return {};
  if (request.covariance) return request.covariance->restated(standardized.recipes());
  if (!Compression::pays(problem, request.grid.size(), request.tolerance)) return {};
  return Covariance::of(problem);
}

}  // namespace

FittedPath fitPath(const Matrix& x, const PathRequest& request, Team& team,
                   const ProgressCallback& onProgress) {
  const PosedProblem posed(x, request, team);
  const Problem& problem = posed.problem();
  const Standardized& standardized = posed.standardized();
  if (request.refit && request.refit->startGroups) {
    const std::optional<Offer> start = toOffer(request, standardized);
    if (start) return refitStart(problem, request, standardized, *start);
  }
  std::optional<Covariance> covariance = covarianceFor(problem, request, standardized);
  std::optional<KnownCovariance> kept;
  if (covariance && request.keepsCovariance && request.intercept && !standardized.isMixed()) {
    kept = {standardized.recipes(), *covariance};
  }
  FittedPath path =
      PathFitter(problem, request, standardized, std::move(covariance)).run(onProgress);
  path.covariance = std::move(kept);
  return path;
}

}  // namespace sparsepath
