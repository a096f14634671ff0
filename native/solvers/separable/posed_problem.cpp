#include "solvers/separable/posed_problem.hpp"

#include "loss/families.hpp"

namespace sparsepath {
namespace {

std::vector<ColumnSummary> summariesFor(const Matrix& x, const PathRequest& request, Values weights,
                                        const Loss& loss, Team& team) {
  team.checkCancelled();
  std::vector<ColumnSummary> summaries =
      request.covariance ? request.covariance->summaries(x.cols()) : x.summarize(weights, team);
  // Other ranks have marked their own.
  const Vector contrast = request.split ? Vector() : loss.contrast();
  if (!contrast.empty()) markConstant(x, contrast, summaries, team);
  return summaries;
}

Vector stackedUpTo(Index size, Values weights) {
  Vector stacked;
  while (length(stacked) < size) stacked.insert(stacked.end(), weights.begin(), weights.end());
  return stacked;
}

}  // namespace

PosedProblem::PosedProblem(const Matrix& x, const PathRequest& request, Team& team)
    : weights_(asShares(request.weights)),
      loss_(makeLoss(
          {request.family, {request.response, weights_, request.offset}, request.intercept})),
      summaries_(summariesFor(x, request, weights_, *loss_, team)),
      standardized_(
          x, summaries_, weights_, request.grouping, request.standardization,
          request.split ? std::span(request.split->whitenings) : std::span<const Whitening>(),
          team),
      penalty_(request.penalty, standardized_),
      stackedWeights_(stackedUpTo(length(request.offset), weights_)),
      problem_{standardized_.design(),
               stackedWeights_,
               standardized_.magnitudes(),
               *loss_,
               penalty_,
               request.intercept,
               team} {
  team.checkCancelled();
}

}  // namespace sparsepath
