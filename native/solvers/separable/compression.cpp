#include "solvers/separable/compression.hpp"

#include "kernels/linear_algebra.hpp"
#include "loss/families.hpp"
#include "matrix/dense_matrix.hpp"
#include "runtime/error.hpp"

namespace sparsepath {
namespace {

constexpr Index kMostColumns = 4096;
constexpr double kTightestTolerance = 1e-10;
/** Passes over the rows that a path takes to start, and for each lambda. */
constexpr double kStartingPasses = 16;
constexpr double kPassesPerLambda = 4;

}  // namespace

bool Compression::pays(const Problem& tall, Index lambdas, double tolerance) {
  const auto columns = static_cast<double>(tall.columns());
  const double passes = kStartingPasses + kPassesPerLambda * static_cast<double>(lambdas);
  return tall.loss.traits().quadratic && tall.outputs() == 1 && tolerance >= kTightestTolerance &&
         tall.columns() > 0 && tall.columns() <= kMostColumns &&
         tall.design.columnCost() >= 2 * columns &&
         columns / 2 * tall.design.crossCost() <= passes * tall.design.columnCost();
}

Compression::Compression(const Problem& tall, Covariance covariance)
    : tall_(tall),
      nullLoss_(covariance.entries.back() / 2),
      errorGrowth_(covariance.errorGrowth),
      means_(std::move(covariance.means)) {
  const Index size = tall.columns();
  const Index rows =
      rankRevealingRoot(matrixIn(covariance.entries, size + 1, size + 1), root_).rows;
  // Some column was found to vary, so only a change in mapped or shared memory leaves no rank.
  if (rows == 0) throw Error("INVALID_INPUT", "x changed while it was being fitted.");
  ones_.assign(rows, 1.0);
  zeros_.assign(rows, 0.0);
  matrix_ = makeDenseMatrix(root_.data(), rows, size, Order::byColumn, tall.team);
  design_ = matrix_->design(plainColumns(size), tall.team);
  loss_ = makeLoss({family_, {Values(root_).last(rows), ones_, zeros_}, false});
  problem_ = std::make_unique<Problem>(
      Problem{*design_, ones_, tall.magnitudes, *loss_, tall.penalty, false, tall.team});
}

void Compression::expand(Solution& solution) const {
  LinearPredictor& predictor = solution.predictor;
  predictor.intercepts = {tall_.loss.levels()[0]};
  double reach = 0;
  for (Index k = 0; k < length(predictor.columns); ++k) {
    predictor.intercepts[0] -= means_[predictor.columns[k]] * predictor.coefficients[k];
    reach += tall_.magnitudes[predictor.columns[k]] * std::abs(predictor.coefficients[k]);
  }
  if (nullLoss_ == 0) return;
  // An entry is off by at most `entryError` times its two magnitudes. That moves the objective here
  // and at the optimum.
  const double entryError =
      errorGrowth_ * (24 + std::sqrt(static_cast<double>(tall_.design.rows())) / 4) * kEpsilon;
  solution.gap += entryError * square(reach + std::sqrt(2 * nullLoss_)) / nullLoss_;
}

}  // namespace sparsepath
