#include "binding/fused_task.hpp"
#include "binding/matrix_input.hpp"
#include "solvers/multi_task/multi_task.hpp"

namespace sparsepath {
namespace {

/** Reads `MultiTaskData` of lib/estimators/clustering/multi-task-clustering.ts. */
class MultiTaskTask final : public FusedTask {
 public:
  explicit MultiTaskTask(const Fields& request)
      : FusedTask(request), matrix_(MatrixInput::read(request["x"])) {
    const Index rows = matrix_->rows();
    TaskObservations& data = problem_.observations;
    data.response = request.view<double>("response", rows);
    data.offset = request.view<double>("offset", rows);
    data.weights = request.view<double>("weights", rows);
    data.taskOfRow = request.view<std::int32_t>("taskOfRow", rows);
    data.tasks = request.integer("tasks");
    data.logistic = request.flag("logistic");
    data.intercept = request.flag("intercept");
    data.interceptRidge = request.number("interceptRidge");
    data.standardize = request.flag("standardize");
    const auto isTask = [&](Index task) { return task >= 0 && task < data.tasks; };
    Fields::require(std::all_of(data.taskOfRow.begin(), data.taskOfRow.end(), isTask), "tasks");
    if (request.has("graph")) {
      problem_.graph = readGraph(request["graph"]);
      Fields::require(problem_.graph->nodes == data.tasks, "edges");
    }
    problem_.neighbours = request.integer("neighbours");
    problem_.pilot = request.text("pilot") == "ridge" ? TaskPilot::ridge : TaskPilot::lasso;
    problem_.adaptive = request.flag("adaptive");
    readPenalties(request, request["tuning"]);
  }

 private:
  void readPenalties(const Fields& request, const Fields& tuning) {
    problem_.coupling = (tuning.has("coupling") ? tuning : request).number("coupling");
    problem_.shifts.coupling = problem_.coupling;
    if (tuning.has("pilotLambda")) problem_.pilotLambda = tuning.number("pilotLambda");
    const std::string robust = request.text("robust");
    if (robust == "none") return;
    if (!tuning.has("outlierLambda")) {
      throw Error("INVALID_OPTION",
                  "robust needs outlierLambda. Give it, or let crossValidate choose it.");
    }
    problem_.shifts.level = tuning.number("outlierLambda");
    if (robust == "lasso") return;
    problem_.shifts.concavity = {tuning.number("gamma"), robust == "scad" ? 1.0 : 0.0};
  }

  FusedPath fit(const FusedOptions& options, Team& team,
                const ProgressCallback& onProgress) override {
    return fitMultiTask(matrix_->get(team), problem_, options, team, onProgress);
  }

  std::shared_ptr<MatrixInput> matrix_;
  MultiTaskProblem problem_{};
};

}  // namespace

std::unique_ptr<Task> readMultiTaskTask(const Fields& request) {
  return std::make_unique<MultiTaskTask>(request);
}

}  // namespace sparsepath
