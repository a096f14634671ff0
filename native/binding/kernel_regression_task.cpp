#include "binding/kernel_regression_task.hpp"

#include <map>

#include "binding/matrix_input.hpp"
#include "runtime/memory_turn.hpp"
#include "solvers/kernel_regression/path.hpp"

namespace sparsepath {
namespace {

KernelRegressionSettings readKernelRegressionSettings(const Fields& request) {
  const std::map<std::string, KernelMethod> methods{{"ridge", KernelMethod::ridge},
                                                    {"gradient", KernelMethod::gradient},
                                                    {"flow", KernelMethod::flow},
                                                    {"signGradient", KernelMethod::signGradient},
                                                    {"coordinate", KernelMethod::coordinate},
                                                    {"l1", KernelMethod::l1},
                                                    {"lInfinity", KernelMethod::lInfinity}};
  const auto method = methods.find(request.text("method"));
  Fields::require(method != methods.end(), "method");
  return {
      .method = method->second,
      .kernel = {kernelShapeNamed(request.text("kernel")), request.number("bandwidth")},
      .intercept = request.flag("intercept"),
      .standardize = request.flag("standardize"),
      .penalizesPredictions = request.flag("penalizesPredictions"),
      .stepSize =
          request.has("stepSize") ? std::optional(request.number("stepSize")) : std::nullopt,
      .momentum = request.number("momentum"),
      .nesterov = request.flag("nesterov"),
      .maxSteps = request.integer("maxSteps"),
      .tolerance = request.number("tolerance"),
      .grid = {request.numbers("positions"), request.integer("count"), request.number("minRatio")},
      .bounds = request.has("bounds") ? request.numbers("bounds") : Vector(),
      .patience = request.integer("patience"),
      .seed = request.integer("seed"),
      .assesses = request.flag("assesses"),
      .fullWeight = request.number("fullWeight"),
  };
}

class KernelRegressionTask final : public Task {
 public:
  explicit KernelRegressionTask(const Fields& request)
      : x_(MatrixInput::read(Fields(request["x"]))),
        target_(request.numbers("response", x_->rows())),
        weights_(request.numbers("weights", x_->rows())),
        settings_(readKernelRegressionSettings(request)),
        isFold_(request.flag("isFold")),
        memoryShare_(request.number("memoryShare")) {
    Fields::require(!allZero(weights_), "weights");
    const Values offset = request.view<double>("offset", x_->rows());
    for (Index row = 0; row < x_->rows(); ++row) target_[row] -= offset[row];
  }

  void run(Team& team, Host& host) override {
    const MemoryTurn turn(memoryShare_, team);
    path_ = fitKernelRegression(x_->get(team), target_, weights_, settings_, team,
                                [&](Index done, Index total) { host.report(done, total); });
  }

  [[nodiscard]] Reply result() override {
    Reply out;
    out.set("position", path_.positions);
    out.set("bounds", path_.bounds);
    out.set("gap", path_.gaps);
    out.set("deviance", path_.deviances);
    out.set("freedom", path_.freedoms);
    out.set("trace", path_.traces);
    out.set("leaveOneOut", path_.leaveOneOut);
    out.set("scales", path_.scales);
    if (isFold_) {
      out.set("links", heldOutLinks());
    } else {
      out.set("values", settings_.penalizesPredictions ? path_.fitted : path_.coefficients);
    }
    out.set("intercept", path_.intercept);
    out.set("stepSize", path_.stepSize);
    out.set("reached", path_.reached);
    out.set("nullDeviance", path_.nullDeviance);
    out.set("stopReason", path_.stopReason);
    out.set("notes", Reply::List());
    return out;
  }

 private:
  [[nodiscard]] Vector heldOutLinks() const {
    IndexList rows = firstIndices(length(weights_));
    std::erase_if(rows, [&](Index row) { return weights_[row] > 0; });
    Vector links;
    for (Index start = 0; start < length(path_.fitted); start += length(weights_)) {
      for (const Index row : rows) links.push_back(path_.fitted[start + row]);
    }
    return links;
  }

  std::shared_ptr<MatrixInput> x_;
  Vector target_;
  Vector weights_;
  KernelRegressionSettings settings_;
  bool isFold_;
  double memoryShare_;
  KernelRegressionPath path_;
};

}  // namespace

std::unique_ptr<Task> readKernelRegressionTask(const Fields& request) {
  return std::make_unique<KernelRegressionTask>(request);
}

}  // namespace sparsepath
