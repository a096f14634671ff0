#include <optional>

#include "binding/path_request.hpp"
#include "binding/step_task.hpp"
#include "solvers/elastic/descent.hpp"
#include "solvers/elastic/flow.hpp"

namespace sparsepath {
namespace {

/** A descent if the request has a step size, and else a flow. */
class ElasticTask final : public StepTask {
 public:
  explicit ElasticTask(const Fields& request)
      : StepTask(request),
        settings_{readFamily(request["family"]), request.number("l1Ratio"),
                  request.number("maxTime"), request.number("spacing"),
                  request.flag("keepGradients")},
        ownSteps_(request.number("ownSteps")),
        stepsToPositions_(request.number("stepsToPositions")) {
    if (!request.has("stepSize")) return;
    rule_ = {static_cast<DescentMethod>(request.integer("method")), request.number("stepSize")};
  }

 private:
  StepPath fit(const StepInput& given, Team& team) override {
    StepInput input = given;
    if (std::isinf(input.maxSteps)) {
      input.maxSteps = input.positions.empty() ? ownSteps_ : stepsToPositions_;
    }
    const ElasticProblem problem(input, settings_, team);
    return rule_ ? descendElastically(problem, *rule_) : followFlow(problem);
  }

  ElasticSettings settings_;
  /** The bounds that hold without maxSteps. */
  double ownSteps_;
  double stepsToPositions_;
  std::optional<DescentRule> rule_;
};

}  // namespace

std::unique_ptr<Task> readElasticTask(const Fields& request) {
  return std::make_unique<ElasticTask>(request);
}

}  // namespace sparsepath
