#include <cmath>

#include "kernels/dispatch.hpp"
#include "loss/loss.hpp"
#include "runtime/error.hpp"

namespace sparsepath {
namespace {

/** (y - eta)^2 / 2. */
class GaussianLoss final : public RowLoss {
 public:
  GaussianLoss(const Observations& observations, bool intercept)
      : observations_(observations),
        target_(observations.response.begin(), observations.response.end()) {
    addScaled(-1, observations.offset, target_);
    const Values weights = observations.weights;
    if (intercept) {
      // Taking out a typical value first leaves exact zeros if the response is constant.
      takeOut(target_[largestAt(weights)]);
      takeOut(inner(weights, target_) / sum(weights));
    }
    requireSquarable();
  }

  [[nodiscard]] Vector means(Values predictor) const override {
    Vector out(predictor.begin(), predictor.end());
    for (Index row = 0; row < length(out); ++row) out[row] += level_ + observations_.offset[row];
    return out;
  }

  [[nodiscard]] double level() const override { return level_; }
  [[nodiscard]] bool isQuadratic() const override { return true; }

 private:
  void takeOut(double level) {
    level_ += level;
    for (double& value : target_) value -= level;
  }

  void requireSquarable() const {
    double largest = 0;
    for (Index row = 0; row < length(target_); ++row) {
      if (observations_.weights[row] > 0) largest = std::max(largest, std::abs(target_[row]));
    }
    if (!allFinite(target_) || largest > 1e120 || (largest > 0 && largest < 1e-120)) {
      throw Error("NUMERICAL_RANGE", "y has values too large or too small to square. Rescale it.");
    }
  }

  LossValue evaluateChunk(Range rows, LossPoint& point) const override {
    double squares = 0;
    for (Index row = rows.begin; row < rows.end; ++row) {
      const double error = target_[row] - point.predictor[row];
      point.curvature[row] = observations_.weights[row];
      point.residual[row] = observations_.weights[row] * error;
      squares += point.residual[row] * error;
    }
    return {squares / 2, squares / 2};
  }

  Observations observations_;
  Vector target_;
  double level_ = 0;
};

}  // namespace

std::unique_ptr<Loss> makeGaussianLoss(const Observations& observations, bool intercept) {
  return std::make_unique<GaussianLoss>(observations, intercept);
}

}  // namespace sparsepath
