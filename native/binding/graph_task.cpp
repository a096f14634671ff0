#include "binding/fused_task.hpp"
#include "solvers/scalar_fusion/graph_path.hpp"

namespace sparsepath {
namespace {

ThetaRule thetaRuleNamed(const std::string& name) {
  if (name == "pearson") return ThetaRule::pearson;
  return name == "likelihood" ? ThetaRule::likelihood : ThetaRule::fixed;
}

class GraphTask final : public FusedTask {
 public:
  explicit GraphTask(const Fields& request) : FusedTask(request) {
    problem_.graph = readGraph(request["graph"]);
    NodeRows& rows = problem_.rows;
    rows.nodes = request.view<std::int32_t>("nodeOfRow");
    rows.response = request.view<double>("response", length(rows.nodes));
    rows.weights = request.view<double>("weights", length(rows.nodes));
    if (request.has("offset")) rows.offsets = request.view<double>("offset", length(rows.nodes));
    const Fields& family = request["family"];
    problem_.family = {EffectFamily::kindNamed(family.text("name")), family.flag("isNatural"),
                       family.number("theta")};
    problem_.thetaRule = thetaRuleNamed(family.text("thetaRule"));
    problem_.adaptivePower = request.number("adaptivePower");
  }

 private:
  FusedPath fit(const FusedOptions& options, Team& team,
                const ProgressCallback& onProgress) override {
    const auto isNode = [&](Index node) { return node >= 0 && node < problem_.graph.nodes; };
    Fields::require(std::ranges::all_of(problem_.rows.nodes, isNode), "nodes");
    Fields::require(!allZero(problem_.rows.weights), "weights");
    return fitGraphPath(std::move(problem_), options, team, onProgress);
  }

  GraphProblem problem_;
};

}  // namespace

std::unique_ptr<Task> readGraphTask(const Fields& request) {
  return std::make_unique<GraphTask>(request);
}

}  // namespace sparsepath
