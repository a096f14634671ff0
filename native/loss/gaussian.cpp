#include <cmath>

#include "kernels/dispatch.hpp"
#include "loss/loss.hpp"

namespace sparsepath {
namespace {

/** (y - eta)^2 / 2. */
class GaussianLoss final : public RowLoss {
 public:
  GaussianLoss(const Observations& observations, bool intercept)
      : observations_(observations),
        target_(observations.response.begin(), observations.response.end()) {
    addScaled(-1, observations.offset, target_);
    if (!intercept) return;
    // Taking out a typical value first leaves exact zeros if the response is constant.
    const Values weights = observations.weights;
    takeOut(target_[std::max_element(weights.begin(), weights.end()) - weights.begin()]);
    takeOut(inner(weights, target_) / sum(weights));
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
