#include "loss/metrics.hpp"

#include <array>
#include <numbers>
#include <string_view>

#include "loss/concordance.hpp"
#include "runtime/cancellation.hpp"
#include "runtime/error.hpp"

namespace sparsepath {
namespace {

/** The output with the largest link in a row. The first wins a tie. */
Index likeliestAt(const Forecast& forecast, Index row) {
  Index best = row;
  for (Index at = row; at < length(forecast.links); at += forecast.rows.rows()) {
    if (forecast.links[at] > forecast.links[best]) best = at;
  }
  return best;
}

Vector classProbabilities(const Forecast& forecast) {
  const Index rows = forecast.rows.rows();
  Vector out(forecast.links.size());
  for (Index row = 0; row < rows; ++row) {
    const double top = forecast.links[likeliestAt(forecast, row)];
    double total = 0;
    for (Index at = row; at < length(out); at += rows) {
      out[at] = std::exp(forecast.links[at] - top);
      total += out[at];
    }
    for (Index at = row; at < length(out); at += rows) out[at] /= total;
  }
  return out;
}

Vector expectedResponses(const Forecast& forecast) {
  const std::string& link = forecast.family.link;
  return link == "softmax" ? classProbabilities(forecast) : meansAt(link, forecast.links);
}

/** The weighted mean over the rows of cost(y - expected y), summed over the outputs. */
template <class Cost>
double averageError(const Forecast& forecast, const Cost& cost) {
  const auto& [response, weights, offset] = forecast.rows;
  const Vector means = expectedResponses(forecast);
  double total = 0;
  for (Index at = 0; at < length(means); ++at) {
    total += weights[at % length(weights)] * cost(response[at] - means[at]);
  }
  return total;
}

double deviance(const Forecast& forecast) {
  forecast.loss.evaluate(forecast.point, forecast.team);
  return 2 * (forecast.point.value.halfDeviance + forecast.loss.saturatedLoss());
}

/** For a model whose link is not that of the loss. A mean outside the family's range costs all. */
double relinkedDeviance(const Forecast& forecast) {
  const std::string& name = forecast.family.name;
  const Vector means = expectedResponses(forecast);
  for (Index row = 0; row < length(means); ++row) {
    const double odds = name == "binomial" ? means[row] / (1 - means[row]) : means[row];
    const double link = name == "gaussian" ? means[row] : std::log(odds);
    if (!std::isfinite(link)) return kInfinity;
    forecast.point.predictor[row] = link - forecast.rows.offset[row];
  }
  return deviance(forecast);
}

double squaredError(const Forecast& forecast) { return averageError(forecast, square); }

double absoluteError(const Forecast& forecast) {
  return averageError(forecast, [](double error) { return std::abs(error); });
}

double misclassification(const Forecast& forecast) {
  const auto& [response, weights, offset] = forecast.rows;
  double total = 0;
  for (Index row = 0; row < length(weights); ++row) {
    const Index at = likeliestAt(forecast, row);
    const bool isChosen = forecast.rows.outputs() > 1 || forecast.links[row] > 0;
    total += weights[row] * (isChosen ? 1 - response[at] : response[at]);
  }
  return total;
}

/** The chance that an event outranks a non-event. A tie counts half. */
double areaUnderCurve(const Forecast& forecast) {
  const auto& [response, weights, offset] = forecast.rows;
  const Values scores = forecast.links;
  IndexList order = firstIndices(length(scores));
  sortManyStably(order, [&](Index a, Index b) { return scores[a] < scores[b]; });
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

double concordanceIndex(const Forecast& forecast) {
  return concordance(SurvivalData(forecast.rows), forecast.links);
}

/** Here a higher link stands for a later time, or a larger y. Plain numbers are all events. */
double rankConcordance(const Forecast& forecast) {
  const auto& [response, weights, offset] = forecast.rows;
  Vector times(response.begin(), response.end());
  if (length(response) == length(weights)) {
    for (const double fill : {1.0, -kInfinity, 0.0})
      times.insert(times.end(), weights.size(), fill);
  }
  return 1 - concordance(SurvivalData({times, weights, offset}), forecast.links);
}

}  // namespace

Vector meansAt(const std::string& link, Values links) {
  Vector out(links.begin(), links.end());
  const auto apply = [&](auto mean) { std::transform(out.begin(), out.end(), out.begin(), mean); };
  if (link == "log") {
    apply([](double eta) { return std::exp(eta); });
  } else if (link == "logit") {
    apply([](double eta) { return 1 / (1 + std::exp(-eta)); });
  } else if (link == "probit") {
    apply([](double eta) { return std::erfc(-eta / std::numbers::sqrt2) / 2; });
  } else if (link == "inverse") {
    apply([](double eta) { return 1 / eta; });
  } else if (link == "inverseSquare") {
    apply([](double eta) { return 1 / std::sqrt(eta); });
  } else if (link != "identity") {
    throw Error("INVALID_OPTION", "There is no link named " + link + ".");
  }
  return out;
}

Metric findMetric(const std::string& name) {
  static constexpr auto kMetrics = std::to_array<std::pair<std::string_view, Metric>>({
      {"deviance", deviance},
      {"relinkedDeviance", relinkedDeviance},
      {"mse", squaredError},
      {"mae", absoluteError},
      {"misclassification", misclassification},
      {"auc", areaUnderCurve},
      {"concordance", concordanceIndex},
      {"rankConcordance", rankConcordance},
  });
  for (const auto& [known, metric] : kMetrics) {
    if (known == name) return metric;
  }
  throw Error("INVALID_OPTION", "There is no metric named " + name + ".");
}

}  // namespace sparsepath
