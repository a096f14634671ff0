#include "binding/fused_task.hpp"
#include "solvers/convex_clustering/clustering_path.hpp"

namespace sparsepath {
namespace {

class ConvexClusteringTask final : public FusedTask {
 public:
  explicit ConvexClusteringTask(const Fields& request) : FusedTask(request) {
    input_.weights = request.view<double>("weights");
    const Index count = length(input_.weights);
    const Index dimensions = request.integer("dimensions");
    Fields::require(count > 0 && count <= INT32_MAX && dimensions > 0, "points");
    input_.points = request.view<double>("points", count * dimensions);
    if (request.has("graph")) {
      input_.graph = readGraph(request["graph"]);
      Fields::require(input_.graph->nodes == count, "edges");
    }
    input_.neighbours = request.integer("neighbours");
    input_.bandwidth = request.number("bandwidth");
    input_.clusters = request.integer("clusterCount");
    input_.isElementwise = request.flag("elementwise");
    input_.rule.kind = outlierPenaltyNamed(request.text("robust"));
    const Fields& tuning = request["tuning"];
    if (tuning.has("outlierLambda")) input_.rule.level = tuning.number("outlierLambda");
    if (tuning.has("gamma")) input_.rule.gamma = tuning.number("gamma");
  }

 private:
  FusedPath fit(const FusedOptions& options, Team& team,
                const ProgressCallback& onProgress) override {
    Fields::require(!allZero(input_.weights), "weights");
    return fitClusteringPath(input_, options, team, onProgress);
  }

  ClusteringInput input_;
};

}  // namespace

std::unique_ptr<Task> readConvexClusteringTask(const Fields& request) {
  return std::make_unique<ConvexClusteringTask>(request);
}

}  // namespace sparsepath
