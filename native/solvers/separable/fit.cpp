#include "solvers/separable/fit.hpp"

#include "runtime/error.hpp"
#include "solvers/separable/compression.hpp"

namespace sparsepath {
namespace {

/** Classes count as separated once this share of the null deviance is left. */
constexpr double kSeparatedShare = 1e-3;
/** A pure ridge has no lambda max, and starts where this L1 share would. */
constexpr double kRidgeStartShare = 1e-3;

/** Solves on the Gram matrix where that pays and is accurate enough, and else on the rows. */
class Solver {
 public:
  Solver(const Problem& problem, const PathRequest& request, Index lambdas)
      : problem_(problem), request_(request), lambdas_(lambdas) {
    if (Compression::pays(problem, lambdas, request.tolerance)) {
      compression_ = std::make_unique<Compression>(problem);
    }
    start();
  }

  [[nodiscard]] double lambdaMax() const { return solver_->lambdaMax(); }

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
    solver_ = std::make_unique<PathSolver>(compression_ ? compression_->problem() : problem_,
                                           request_.seed);
    solver_->expect(lambdas_);
  }

  const Problem& problem_;
  const PathRequest& request_;
  Index lambdas_;
  std::unique_ptr<Compression> compression_;
  std::unique_ptr<PathSolver> solver_;
};

double ridgeLambdaMax(const Problem& problem, const PathRequest& request,
                      const Standardized& standardized) {
  PenaltyOptions options = request.penalty;
  options.l1Share = kRidgeStartShare;
  options.ridgeShare = 1 - kRidgeStartShare;
  const Penalty penalty(options, standardized, request.standardization.kind);
  const Problem nearby{problem.design, problem.weights,   problem.magnitudes, problem.loss,
                       penalty,        problem.intercept, problem.team};
  return PathSolver(nearby, request.seed).lambdaMax();
}

/** If nothing can enter, every lambda gives the same model, and the grid is 0 alone. */
Vector logSpaced(double lambdaMax, const Grid& grid) {
  Vector values{lambdaMax};
  for (Index k = 1; k < grid.count && lambdaMax > 0; ++k) {
    const double share = static_cast<double>(k) / static_cast<double>(grid.count - 1);
    values.push_back(lambdaMax * std::pow(grid.minRatio, share));
  }
  return values;
}

void resize(FittedPath& path, Index size) {
  path.lambda.resize(size);
  path.predictors.resize(size);
  path.gap.resize(size);
  path.unexplained.resize(size);
}

void requireFinite(const LinearPredictor& predictor) {
  if (!std::isfinite(predictor.intercept) || !allFinite(predictor.coefficients)) {
    throw Error("NUMERICAL_RANGE", "The coefficients overflow. Rescale x or y.");
  }
}

}  // namespace

FittedPath fitPath(const Matrix& x, const PathRequest& request, Team& team,
                   const ProgressCallback& onProgress) {
  const Vector weights = asShares(request.weights);
  const auto [kind, intercept] = request.standardization;
  const Standardized standardized(x, weights, request.penalty.groupOf,
                                  length(request.penalty.groupWeights), request.standardization,
                                  team);
  const Penalty penalty(request.penalty, standardized, kind);
  const std::unique_ptr<Loss> loss =
      makeLoss(request.family, {request.response, weights, request.offset}, intercept);
  const Problem problem{
      standardized.design(), weights, standardized.magnitudes(), *loss, penalty, intercept, team};

  FittedPath path;
  path.truncated = standardized.truncated();
  path.lambda = request.grid.values;
  const bool given = !path.lambda.empty();
  Solver solver(problem, request, given ? length(path.lambda) : request.grid.count);
  if (!given) {
    const bool pureRidge = request.penalty.ridgeShare == 1;
    path.lambda =
        logSpaced(pureRidge ? ridgeLambdaMax(problem, request, standardized) : solver.lambdaMax(),
                  request.grid);
  }
  const Index total = length(path.lambda);
  resize(path, total);
  IndexList order = firstIndices(total);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return path.lambda[a] > path.lambda[b]; });

  const bool canSeparate = loss->canSeparate();
  for (Index completed = 0; completed < length(path.lambda);) {
    team.checkCancelled();
    const Index index = order[completed++];
    const Solution solution = solver.solve(path.lambda[index]);
    path.predictors[index] = standardized.toCallerScale(solution.predictor);
    requireFinite(path.predictors[index]);
    path.gap[index] = std::isnan(solution.gap) ? kInfinity : solution.gap;
    path.unexplained[index] = solution.unexplained;
    path.separated = path.separated || (canSeparate && solution.unexplained <= kSeparatedShare);
    path.diverges = path.diverges || solution.diverges;
    if (path.separated && !given) resize(path, completed);
    onProgress(completed, length(path.lambda));
  }
  return path;
}

}  // namespace sparsepath
