#include "binding/fused_task.hpp"
#include "binding/matrix_input.hpp"
#include "solvers/proximal/fused_lasso.hpp"
#include "solvers/proximal/spatial.hpp"

namespace sparsepath {
namespace {

/** What both least-squares models read. */
class RegressionTask : public FusedTask {
 protected:
  explicit RegressionTask(const Fields& request)
      : FusedTask(request),
        matrix_(MatrixInput::read(request["x"])),
        response_(request.view<double>("response", matrix_->rows())),
        offset_(request.view<double>("offset", matrix_->rows())),
        weights_(request.view<double>("weights", matrix_->rows())),
        graph_(readGraph(request["graph"])),
        sparsity_(request.number("sparsity")) {}

  RegressionData observations(Team& team) {
    return {matrix_->get(team), response_, offset_, weights_};
  }
  [[nodiscard]] const MatrixInput& matrix() const { return *matrix_; }
  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] double sparsity() const { return sparsity_; }

 private:
  std::shared_ptr<MatrixInput> matrix_;
  Values response_;
  Values offset_;
  Values weights_;
  Graph graph_;
  double sparsity_;
};

class FusedLassoTask final : public RegressionTask {
 public:
  explicit FusedLassoTask(const Fields& request)
      : RegressionTask(request), intercept_(request.flag("intercept")) {
    Fields::require(graph().nodes == matrix().cols(), "edges");
  }

 private:
  FusedPath fit(const FusedOptions& options, Team& team,
                const ProgressCallback& onProgress) override {
    return fitFusedLasso({observations(team), graph(), sparsity(), intercept_}, options, team,
                         onProgress);
  }

  bool intercept_;
};

class SpatialTask final : public RegressionTask {
 public:
  explicit SpatialTask(const Fields& request)
      : RegressionTask(request),
        regionOfRow_(request.view<std::int32_t>("nodeOfRow", matrix().rows())),
        groupWeights_(request.numbers("groupWeights")),
        groupOf_(request.indices("groupOf", length(groupWeights_), matrix().cols())),
        adaptive_(request.flag("adaptive")),
        orthonormal_(request.flag("orthonormal")) {
    const auto isNode = [&](Index node) { return node >= 0 && node < graph().nodes; };
    Fields::require(std::all_of(regionOfRow_.begin(), regionOfRow_.end(), isNode), "nodes");
  }

 private:
  FusedPath fit(const FusedOptions& options, Team& team,
                const ProgressCallback& onProgress) override {
    return fitSpatial({observations(team), graph(), regionOfRow_, groupOf_, groupWeights_,
                       sparsity(), adaptive_, orthonormal_},
                      options, team, onProgress);
  }

  std::span<const std::int32_t> regionOfRow_;
  Vector groupWeights_;
  IndexList groupOf_;
  bool adaptive_;
  bool orthonormal_;
};

}  // namespace

std::unique_ptr<Task> readFusedRegressionTask(const Fields& request) {
  if (request.has("nodeOfRow")) return std::make_unique<SpatialTask>(request);
  return std::make_unique<FusedLassoTask>(request);
}

}  // namespace sparsepath
