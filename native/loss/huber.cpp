#include "loss/location_loss.hpp"
#include "runtime/cancellation.hpp"

namespace sparsepath {
namespace {

double weightedMedian(Values values, Values weights) {
  IndexList order = firstIndices(length(values));
  sortMany(order, [&](Index a, Index b) { return values[a] < values[b]; });
  double left = sum(weights) / 2;
  for (const Index row : order) {
    left -= weights[row];
    if (left <= 0) return values[row];
  }
  return values[order.back()];
}

/** r^2 / 2 for r = y - eta up to delta in size, and delta (|r| - delta / 2) beyond. */
class HuberLoss final : public LocationLoss {
 public:
  explicit HuberLoss(const LossInput& input)
      : LocationLoss(input.observations, {.piecewise = true}), delta_(input.family.parameter) {
    requireSquarable();
    if (input.intercept) raiseLevel(weightedMedian(target(), data.weights));
  }

  /** The weights of iteratively reweighted least squares, which majorise the loss. */
  void addCaution(const LossPoint& point, double share, MutableValues curvature) const override {
    for (Index row = 0; row < data.rows(); ++row) {
      const double distance = std::abs(error(point, row));
      if (distance > delta_) curvature[row] += share * data.weights[row] * delta_ / distance;
    }
  }

 private:
  LossValue evaluateChunk(Range rows, LossPoint& point) const override {
    return addTerms(rows, point, [&](Index row, Index) {
      const double miss = error(point, row);
      const double pull = std::clamp(miss, -delta_, delta_);
      return RowTerm{pull * (miss - pull / 2), pull, pull == miss ? 1.0 : 0.0};
    });
  }

  double delta_;
};

}  // namespace

std::unique_ptr<Loss> makeHuber(const LossInput& input) {
  return std::make_unique<HuberLoss>(input);
}

}  // namespace sparsepath
