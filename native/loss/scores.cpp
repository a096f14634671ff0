#include "loss/scores.hpp"

#include <array>
#include <cmath>
#include <string_view>

#include "runtime/error.hpp"

namespace sparsepath {
namespace {

/** One model's predictions for rows whose weights sum to 1. */
struct Forecast {
  const Observations& rows;
  const Loss& loss;
  LossPoint& point;
  Team& team;

  /** The weighted mean of cost(y, expected y). */
  template <class Cost>
  [[nodiscard]] double average(const Cost& cost) const {
    const Vector means = loss.means(point.predictor);
    double total = 0;
    for (Index row = 0; row < length(means); ++row) {
      total += rows.weights[row] * cost(rows.response[row], means[row]);
    }
    return total;
  }
};

double deviance(const Forecast& forecast) {
  forecast.loss.evaluate(forecast.point, forecast.team);
  return 2 * (forecast.point.value.halfDeviance + forecast.loss.saturatedLoss());
}

double squaredError(const Forecast& forecast) {
  return forecast.average([](double y, double mean) { return square(y - mean); });
}

double absoluteError(const Forecast& forecast) {
  return forecast.average([](double y, double mean) { return std::abs(y - mean); });
}

double misclassification(const Forecast& forecast) {
  return forecast.average([](double y, double mean) { return mean > 0.5 ? 1 - y : y; });
}

/** The chance that an event outranks a non-event. A tie counts half. */
double areaUnderCurve(const Forecast& forecast) {
  const auto& [response, weights, offset] = forecast.rows;
  Vector scores = forecast.point.predictor;
  for (Index row = 0; row < length(scores); ++row) scores[row] += offset[row];
  IndexList order = firstIndices(length(scores));
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return scores[a] < scores[b]; });
  double events = 0;
  double others = 0;
  double wins = 0;
  for (auto next = order.begin(); next != order.end();) {
    const double tiedScore = scores[*next];
    double tiedEvents = 0;
    double tiedOthers = 0;
    for (; next != order.end() && scores[*next] == tiedScore; ++next) {
      tiedEvents += weights[*next] * response[*next];
      tiedOthers += weights[*next] * (1 - response[*next]);
    }
    wins += tiedEvents * (others + tiedOthers / 2);
    events += tiedEvents;
    others += tiedOthers;
  }
  return wins / (events * others);
}

struct Metric {
  std::string_view name;
  double (*score)(const Forecast&);
};

constexpr std::array kMetrics{
    Metric{"deviance", deviance},  Metric{"mse", squaredError},
    Metric{"mae", absoluteError},  Metric{"misclassification", misclassification},
    Metric{"auc", areaUnderCurve},
};

const Metric& findMetric(const std::string& name) {
  for (const Metric& metric : kMetrics) {
    if (metric.name == name) return metric;
  }
  throw Error("INVALID_OPTION", "There is no metric named " + name + ".");
}

/** Lists the columns that any model uses, and gives each its place in that list. */
IndexList usedColumns(std::span<const LinearPredictor> models, IndexList& placeOf) {
  IndexList used;
  for (const LinearPredictor& model : models) {
    for (const Index column : model.columns) {
      if (placeOf[column] >= 0) continue;
      placeOf[column] = length(used);
      used.push_back(column);
    }
  }
  return used;
}

}  // namespace

Vector scoreModels(const Matrix& x, const std::string& family, const Observations& all,
                   const HeldOut& heldOut, std::span<const LinearPredictor> models, Team& team) {
  const Metric& metric = findMetric(heldOut.metric);
  Vector response;
  Vector offset;
  gather(all.response, heldOut.rows, response);
  gather(all.offset, heldOut.rows, offset);
  const Vector weights = asShares(heldOut.weights);
  const Observations rows{response, weights, offset};
  const std::unique_ptr<Loss> loss = makeLoss(family, rows, false);

  IndexList placeOf(x.cols(), -1);
  const std::unique_ptr<Matrix> part = x.subset(heldOut.rows, usedColumns(models, placeOf));
  const std::unique_ptr<Design> design = part->design(plainColumns(part->cols()), team);

  LossPoint point(part->rows());
  IndexList places;
  Vector scores;
  for (const LinearPredictor& model : models) {
    gather(placeOf, model.columns, places);
    std::fill(point.predictor.begin(), point.predictor.end(), model.intercept);
    design->accumulate(places, model.coefficients, {}, point.predictor);
    if (!allFinite(point.predictor)) {
      throw Error("NUMERICAL_RANGE", "The predictions for held-out rows overflow. Rescale x.");
    }
    scores.push_back(metric.score({rows, *loss, point, team}));
  }
  return scores;
}

}  // namespace sparsepath
