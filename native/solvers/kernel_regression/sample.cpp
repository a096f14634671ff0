#include "solvers/kernel_regression/sample.hpp"

#include "solvers/kernel_regression/column_sums.hpp"

namespace sparsepath {

namespace {

/** The value with half the weight on either side, or the middle of the gap that has. */
double medianByWeight(Values values, Values weights) {
  if (std::ranges::min(weights) == std::ranges::max(weights)) {
    Vector own(values.begin(), values.end());
    const auto middle = own.begin() + length(own) / 2;
    std::ranges::nth_element(own, middle);
    return own.size() % 2 == 1 ? *middle : *middle / 2 + *std::max_element(own.begin(), middle) / 2;
  }
  const IndexList order = descendingOrder(values);
  const double half = sum(weights) / 2;
  double passed = 0;
  for (Index k = 0; k + 1 < length(order); ++k) {
    passed += weights[order[k]];
    if (passed > half) return values[order[k]];
    if (passed == half) return values[order[k]] / 2 + values[order[k + 1]] / 2;
  }
  return values[order.back()];
}

}  // namespace

KernelSample::KernelSample(const Matrix& x, Values target, Values weights,
                           const KernelRegressionSettings& settings, Team& team)
    : team_(team),
      rows_(firstIndices(x.rows())),
      scales_(x.cols(), 1.0),
      recipes_(plainColumns(x.cols())) {
  const auto unweighted = std::stable_partition(rows_.begin(), rows_.end(),
                                                [&](Index row) { return weights[row] > 0; });
  const Indices weighted(rows_.begin(), unweighted);
  gather(weights, weighted, weights_);
  gather(target, weighted, y_);
  share_ = sum(weights) / settings.fullWeight;
  if (settings.intercept) {
    const bool isConstant = std::ranges::min(y_) == std::ranges::max(y_);
    intercept_ = settings.isRobust() || isConstant ? medianByWeight(y_, weights_)
                                                   : inner(asShares(weights_), y_);
    for (double& value : y_) value -= intercept_;
  }

  // This also refuses entries that are not finite.
  const std::vector<ColumnSummary> summaries = x.summarize(asShares(weights), team);
  for (Index col = 0; col < x.cols() && settings.standardize; ++col) {
    scales_[col] = std::sqrt(summaries[col].variance);
    recipes_[col] = {col, summaries[col].mean, scales_[col] > 0 ? 1 / scales_[col] : 0};
  }
  if (settings.method == KernelMethod::signGradient) return;
  Vector storage;
  const MatrixView points = readPoints(x, recipes_, rows_, storage, team);
  kernel_.emplace(settings.kernel, points, points.block({0, size()}, {0, x.cols()}), team);
  for (Index col = 0; col < size(); ++col) columns_.push_back({kernel_->column(col).data(), 0, 1});
}

void KernelSample::accumulate(Indices columns, Values coefficients, MutableValues out) const {
  addColumns(columns_.data(), columns, coefficients, out, team_);
}

Vector KernelSample::predict(Values coefficients) const {
  IndexList columns;
  Vector values;
  for (Index col = 0; col < size(); ++col) {
    if (coefficients[col] == 0) continue;
    columns.push_back(col);
    values.push_back(coefficients[col]);
  }
  Vector out(rows_.size());
  accumulate(columns, values, out);
  return out;
}

Vector KernelSample::rowSums() const {
  Vector sums(size());
  accumulate(firstIndices(size()), weights_, sums);
  return sums;
}

double KernelSample::meanRowSum() const { return inner(asShares(weights_), rowSums()); }

double KernelSample::robustSpread() const {
  constexpr double kNormalConsistency = 1.4826;
  const double centre = medianByWeight(y_, weights_);
  Vector deviations;
  for (const double value : y_) deviations.push_back(std::abs(value - centre));
  for (const double spread : {kNormalConsistency * medianByWeight(deviations, weights_),
                              inner(asShares(weights_), deviations), std::abs(centre)}) {
    if (spread > 0) return spread;
  }
  return 1;
}

}  // namespace sparsepath
