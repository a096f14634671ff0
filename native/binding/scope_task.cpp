#include "binding/factor_input.hpp"
#include "binding/fused_task.hpp"
#include "solvers/scope/path.hpp"

namespace sparsepath {
namespace {

class ScopeTask final : public FusedTask {
 public:
  explicit ScopeTask(const Fields& request) : FusedTask(request), table_(readFactorTable(request)) {
    const Fields& tuning = request["tuning"];
    settings_.gamma = tuning.number("gamma");
    settings_.l1 = tuning.has("l1") ? tuning.number("l1") : 0;
    settings_.gridPoints = request.integer("gridPoints");
    settings_.restarts = request.integer("restarts");
    settings_.reachesNoise = request.flag("reachesNoise");
    settings_.seed = request.integer("seed");
  }

 private:
  FusedPath fit(const FusedOptions& options, Team& team,
                const ProgressCallback& onProgress) override {
    Fields::require(!allZero(table_.weights), "weights");
    return fitScopePath(table_, settings_, options, team, onProgress);
  }

  FactorTable table_;
  ScopeSettings settings_;
};

}  // namespace

std::unique_ptr<Task> readScopeTask(const Fields& request) {
  return std::make_unique<ScopeTask>(request);
}

}  // namespace sparsepath
