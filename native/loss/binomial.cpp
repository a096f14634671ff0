#include <array>
#include <cmath>

#include "kernels/dispatch.hpp"
#include "loss/loss.hpp"

namespace sparsepath {
namespace {

/** A row that is badly mispredicted has a slope but no curvature. This bounds its Newton step. */
constexpr double kLeastCurvaturePerSlope = 1e-4;

double entropy(double share) {
  if (share <= 0 || share >= 1) return 0;
  return -share * std::log(share) - (1 - share) * std::log1p(-share);
}

/** log(1 + exp(eta)) - y eta, for y within [0, 1]. */
class BinomialLoss final : public RowLoss {
 public:
  BinomialLoss(const Observations& observations, bool intercept)
      : observations_(observations), entropies_(observations.response.size()) {
    const auto& [response, weights, offset] = observations;
    std::transform(response.begin(), response.end(), entropies_.begin(), entropy);
    if (!intercept) return;
    double others = 0;
    for (Index row = 0; row < length(response); ++row) others += weights[row] * (1 - response[row]);
    level_ = std::log(inner(weights, response) / others) - inner(weights, offset) / sum(weights);
  }

  [[nodiscard]] Vector means(Values predictor) const override {
    Vector out(predictor.size());
    for (Index row = 0; row < length(out); ++row) {
      out[row] = 1 / (1 + std::exp(-logOdds(predictor, row)));
    }
    return out;
  }

  [[nodiscard]] double level() const override { return level_; }
  [[nodiscard]] bool canSeparate() const override { return saturatedLoss() == 0; }

  [[nodiscard]] double saturatedLoss() const override {
    return inner(observations_.weights, entropies_);
  }

 private:
  [[nodiscard]] double logOdds(Values predictor, Index row) const {
    return predictor[row] + (level_ + observations_.offset[row]);
  }

  // All is written in the odds of the less likely class, which keeps small probabilities exact.
  LossValue evaluateChunk(Range rows, LossPoint& point) const override {
    std::array<double, kChunkRows> margins;
    std::array<double, kChunkRows> odds;
    std::array<double, kChunkRows> logs;
    for (Index k = 0; k < rows.size(); ++k) {
      margins[k] = logOdds(point.predictor, rows.begin + k);
      logs[k] = -std::abs(margins[k]);
    }
    loops().exp(logs.data(), rows.size(), odds.data());
    loops().log1p(odds.data(), rows.size(), logs.data());

    LossValue value;
    for (Index k = 0; k < rows.size(); ++k) {
      const Index row = rows.begin + k;
      const double weight = observations_.weights[row];
      const double side = std::copysign(1.0, margins[k]);
      const double miss = observations_.response[row] - (1 + side) / 2;
      const double likely = 1 / (1 + odds[k]);
      const double unlikely = odds[k] * likely;
      const double error = miss + side * unlikely;
      const double variance = likely * unlikely;
      point.residual[row] = weight * error;
      point.curvature[row] = weight * std::max(variance, kLeastCurvaturePerSlope * std::abs(error));
      value.halfDeviance += weight * (logs[k] - miss * margins[k] - entropies_[row]);
      // The gap is a Kullback-Leibler divergence, which chi-square bounds.
      value.dualCurvature += weight * error * (error / variance);
    }
    return value;
  }

  Observations observations_;
  Vector entropies_;
  double level_ = 0;
};

}  // namespace

std::unique_ptr<Loss> makeBinomialLoss(const Observations& observations, bool intercept) {
  return std::make_unique<BinomialLoss>(observations, intercept);
}

}  // namespace sparsepath
