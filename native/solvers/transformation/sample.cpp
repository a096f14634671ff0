#include "solvers/transformation/sample.hpp"

#include "runtime/cancellation.hpp"
#include "runtime/error.hpp"
#include "solvers/steps/active_factor.hpp"

namespace sparsepath {
namespace {

/** A column is dependent if less of its squared length lies outside the span of earlier ones. */
constexpr double kLeastNewShare = 1e-10;
/** Events tie within this share of their size, or of the range if that is less. */
constexpr double kTieShare = 1e-10;

}  // namespace

CensoredSample::CensoredSample(const StepInput& input, bool takesLogs, Team& team)
    : values(input.response.begin(), input.response.begin() + input.x.rows()),
      offset(input.offset),
      shares(asShares(input.weights)),
      totalWeight(sum(input.weights)),
      status_(input.response.subspan(values.size())) {
  if (takesLogs) {
    for (double& value : values) value = std::log(value);
  }
  sortEvents(input.weights, takesLogs);
  chooseColumns(input.x, team);
}

void CensoredSample::sortEvents(Values weights, bool takesLogs) {
  std::vector<std::pair<double, double>> events;
  for (Index row = 0; row < rows(); ++row) {
    if (shares[row] == 0) continue;
    if (!std::isfinite(values[row])) throw Error("NOT_FINITE", "y must hold finite numbers.");
    isComplete = isComplete && isEvent(row);
    if (isEvent(row)) events.emplace_back(values[row], weights[row]);
  }
  sortMany(events);
  const double range = events.empty() ? 0 : events.back().first - events.front().first;
  if (!std::isfinite(range)) throw Error("NUMERICAL_RANGE", "The range of y overflows. Rescale y.");
  double total = 0;
  for (const auto& [value, weight] : events) {
    total += weight;
    unit_ = std::min(unit_, weight);
    // Knots between values that differ by rounding would give the density spikes, which AIC
    // rewards.
    const double rounding = kTieShare * std::min(range, takesLogs ? 1 : std::abs(value));
    if (eventValues_.empty() || value - eventValues_.back() > rounding) {
      eventValues_.push_back(value);
      cumulativeWeights_.push_back(0);
    }
    cumulativeWeights_.back() = total;
  }
  if (distinctEvents() < 2) {
    throw Error("INVALID_RESPONSE",
                "y must have two different values that are not censored, or else its "
                "transformation has no slope to estimate.");
  }
}

void CensoredSample::chooseColumns(const Matrix& x, Team& team) {
  const std::vector<ColumnSummary> summaries = x.summarize(shares, team);
  for (Index col = 0; col < x.cols(); ++col) {
    const ColumnSummary& own = summaries[col];
    if (own.variance == 0) {
      setAside.push_back({col, "constant"});
    } else {
      recipes.push_back({col, x.centringShift(own), 1 / std::sqrt(own.variance)});
    }
  }
  if (recipes.empty()) return;
  design = x.design(recipes, team);
  const IndexList all = firstIndices(length(recipes));
  Vector means(all.size());
  Vector storage;
  const MatrixView products = matrixIn(storage, length(all), length(all));
  design->dot(all, shares, means);
  design->cross(all, all, shares, products);

  ActiveFactor factor;
  factor.append({}, 1);
  for (const Index col : all) {
    team.checkCancelled();
    Vector border{means[col]};
    for (const Index earlier : columns) border.push_back(products(earlier, col));
    if (factor.append(border, products(col, col), kLeastNewShare)) {
      columns.push_back(col);
    } else {
      setAside.push_back({recipes[col].source, "dependent"});
    }
  }
  for (const Index col : columns) {
    for (const Index row : columns) gram.push_back(products(row, col));
  }
}

bool CensoredSample::isHeavilyTied() const {
  Vector weights(cumulativeWeights_.size());
  std::adjacent_difference(cumulativeWeights_.begin(), cumulativeWeights_.end(), weights.begin());
  const double heaviest = largestMagnitude(weights);
  return heaviest >= 5 && heaviest > cumulativeWeights_.back() / 10;
}

// With whole weights, this is R's default quantile of the repeated rows.
double CensoredSample::eventQuantile(double share) const {
  const double position = (cumulativeWeights_.back() - unit_) * share;
  const Index at =
      std::upper_bound(cumulativeWeights_.begin(), cumulativeWeights_.end() - 1, position) -
      cumulativeWeights_.begin();
  const double beyond = (position - (cumulativeWeights_[at] - unit_)) / unit_;
  // A knot that rounding had moved past an event would put that event in another piece.
  if (beyond < 1e-9 || at + 1 == distinctEvents()) return eventValues_[at];
  if (beyond > 1 - 1e-9) return eventValues_[at + 1];
  return eventValues_[at] + beyond * (eventValues_[at + 1] - eventValues_[at]);
}

Vector CensoredSample::breakpoints(Index count) const {
  Vector points{eventValues_.front()};
  for (Index k = 1; k <= count; ++k) {
    const double knot = eventQuantile(static_cast<double>(k) / static_cast<double>(count + 1));
    const double nextEvent =
        *std::lower_bound(eventValues_.begin(), eventValues_.end(), points.back());
    if (nextEvent < knot && knot < eventValues_.back()) points.push_back(knot);
  }
  points.push_back(eventValues_.back());
  return points;
}

}  // namespace sparsepath
