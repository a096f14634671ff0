#include "binding/kernel_regression_task.hpp"

#include <chrono>
#include <map>

#include "binding/matrix_input.hpp"
#include "runtime/memory_turn.hpp"
#include "solvers/kernel_regression/fold.hpp"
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

/** What a path and its folds both read. */
class KernelTask : public Task {
 protected:
  explicit KernelTask(const Fields& request)
      : x_(MatrixInput::read(request["x"])),
        target_(request.numbers("response", x_->rows())),
        settings_(readKernelRegressionSettings(request)),
        memoryShare_(request.number("memoryShare")) {
    const Values offset = request.view<double>("offset", x_->rows());
    for (Index row = 0; row < x_->rows(); ++row) target_[row] -= offset[row];
  }

  [[nodiscard]] Vector readWeights(const Fields& fields) const {
    Vector weights = fields.numbers("weights", x_->rows());
    Fields::require(!allZero(weights), "weights");
    return weights;
  }

  [[nodiscard]] KernelProblem problemFor(Team& team) const {
    return {x_->get(team), target_, settings_, team};
  }

  [[nodiscard]] const KernelRegressionSettings& settings() const { return settings_; }
  [[nodiscard]] double memoryShare() const { return memoryShare_; }

 private:
  std::shared_ptr<MatrixInput> x_;
  Vector target_;
  KernelRegressionSettings settings_;
  double memoryShare_;
};

class KernelPathTask final : public KernelTask {
 public:
  explicit KernelPathTask(const Fields& request)
      : KernelTask(request), weights_(readWeights(request)) {}

  void run(Team& team, Host& host) override {
    const MemoryTurn turn(memoryShare(), team);
    KernelProblem problem = problemFor(team);
    path_ = fitKernelRegression(problem, weights_,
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
    out.set("values", std::move(path_.values));
    out.set("intercept", path_.intercept);
    out.set("stepSize", path_.stepSize);
    out.set("reached", path_.reached);
    out.set("nullDeviance", path_.nullDeviance);
    out.set("stopReason", path_.stopReason);
    out.set("notes", Reply::List());
    return out;
  }

 private:
  Vector weights_;
  KernelRegressionPath path_;
};

/** The request's own fold, and then its `laterFolds`. */
class KernelFoldsTask final : public KernelTask {
 public:
  explicit KernelFoldsTask(const Fields& request)
      : KernelTask(request), weights_{readWeights(request)} {
    Fields::require(!settings().grid.values.empty(), "positions");
    for (const Fields& fold : request.list("laterFolds")) weights_.push_back(readWeights(fold));
  }

  void run(Team& team, Host& host) override {
    // A message costs more than a model of a small fold.
    constexpr std::chrono::milliseconds kReportInterval{10};
    auto reported = std::chrono::steady_clock::now();
    const ProgressCallback onProgress = [&](Index done, Index total) {
      const auto now = std::chrono::steady_clock::now();
      if (now - reported < kReportInterval) return;
      reported = now;
      host.report(length(folds_) * total + done, length(weights_) * total);
    };
    const MemoryTurn turn(memoryShare(), team);
    KernelProblem problem = problemFor(team);
    try {
      for (const Vector& weights : weights_)
        folds_.push_back(fitKernelFold(problem, weights, onProgress));
    } catch (const Error&) {
      // The fold is asked for again, as the first of a request, where its error gets its name.
      if (folds_.empty()) throw;
    }
  }

  [[nodiscard]] Reply result() override {
    const auto write = [&](KernelFold& fold) {
      Reply out;
      out.set("position", settings().grid.values);
      out.set("gap", std::move(fold.gaps));
      out.set("links", std::move(fold.links));
      out.set("deviance", Vector());
      out.set("freedom", Vector());
      out.set("nullDeviance", std::numeric_limits<double>::quiet_NaN());
      out.set("reached", fold.reached);
      out.set("stopReason", fold.stopReason);
      out.set("notes", Reply::List());
      return out;
    };
    Reply::List later;
    for (Index at = 1; at < length(folds_); ++at) later.push_back(write(folds_[at]));
    Reply first = write(folds_.front());
    first.set("laterFolds", std::move(later));
    return first;
  }

 private:
  std::vector<Vector> weights_;
  std::vector<KernelFold> folds_;
};

}  // namespace

std::unique_ptr<Task> readKernelRegressionTask(const Fields& request) {
  if (request.flag("isFold")) return std::make_unique<KernelFoldsTask>(request);
  return std::make_unique<KernelPathTask>(request);
}

}  // namespace sparsepath
