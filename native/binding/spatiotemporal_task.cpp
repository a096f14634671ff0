#include "binding/fused_task.hpp"
#include "solvers/spatiotemporal/path.hpp"

namespace sparsepath {
namespace {

std::span<const std::int32_t> readPanelCodes(const Fields& request, const char* name, Index rows,
                                             Index limit) {
  const auto codes = request.view<std::int32_t>(name, rows);
  const auto isKnown = [&](Index code) { return code >= 0 && code < limit; };
  Fields::require(std::all_of(codes.begin(), codes.end(), isKnown), name);
  return codes;
}

PanelInput readPanel(const Fields& request) {
  PanelInput input;
  input.graph = readGraph(request["graph"]);
  input.times = length(request.list("times"));
  input.weights = request.view<double>("weights");
  const Index rows = length(input.weights);
  input.nodeOfRow = readPanelCodes(request, "nodeOfRow", rows, input.graph.nodes);
  input.timeOfRow = readPanelCodes(request, "timeOfRow", rows, input.times);
  input.counts = request.view<double>("counts", rows);
  input.logExposure = request.view<double>("logExposure", rows);
  const auto readColumns = [&](const char* name) {
    const Fields& matrix = request[name];
    return matrix.view<double>("data", rows * matrix.integer("cols"));
  };
  input.local = readColumns("local");
  input.shared = readColumns("shared");
  input.standardizes = request.flag("standardize");
  return input;
}

TreeSettings readTreeSettings(const Fields& request) {
  TreeSettings settings;
  const Fields& tuning = request["tuning"];
  settings.concavity = {tuning.has("gamma") ? tuning.number("gamma") : request.number("usualGamma"),
                        request.text("penalty") == "scad" ? 1.0 : 0.0};
  settings.adaptive = request.text("tree") == "adaptive";
  const std::string initial = request.text("initialTree");
  if (initial == "random") settings.initial = InitialTree::random;
  if (initial == "listed") settings.initial = InitialTree::listed;
  settings.starts = request.integer("starts");
  settings.seed = request.integer("seed");
  return settings;
}

class SpatiotemporalTask final : public FusedTask {
 public:
  explicit SpatiotemporalTask(const Fields& request)
      : FusedTask(request), input_(readPanel(request)), settings_(readTreeSettings(request)) {
    const Fields& tuning = request["tuning"];
    if (tuning.has("timeLambda")) timeLambda_ = tuning.number("timeLambda");
  }

 private:
  FusedPath fit(const FusedOptions& options, Team& team,
                const ProgressCallback& onProgress) override {
    return fitSpatiotemporal(input_, settings_, timeLambda_, options, team, onProgress);
  }

  PanelInput input_;
  TreeSettings settings_;
  double timeLambda_ = 0;
};

}  // namespace

std::unique_ptr<Task> readSpatiotemporalTask(const Fields& request) {
  return std::make_unique<SpatiotemporalTask>(request);
}

}  // namespace sparsepath
