#include <array>
#include <string_view>

#include "binding/fused_task.hpp"
#include "binding/kernel_regression_task.hpp"
#include "binding/selector_task.hpp"
#include "binding/step_task.hpp"
#include "runtime/cancellation.hpp"

namespace sparsepath {
namespace {

struct Engine {
  std::string_view name;
  std::unique_ptr<Task> (*read)(const Fields&);
};

constexpr std::array kEngines{
    Engine{"separable", readSeparableTask},
    Engine{"score", readScoreTask},
    Engine{"nearest", readNearestTask},
    Engine{"graph", readGraphTask},
    Engine{"signal", readSignalTask},
    Engine{"fusedRegression", readFusedRegressionTask},
    Engine{"timeVarying", readTimeVaryingTask},
    Engine{"scope", readScopeTask},
    Engine{"casAnova", readCasAnovaTask},
    Engine{"convexClustering", readConvexClusteringTask},
    Engine{"multiTask", readMultiTaskTask},
    Engine{"spatiotemporal", readSpatiotemporalTask},
    Engine{"experts", readExpertsTask},
    Engine{"gradientSelector", readSelectorTask},
    Engine{"lars", readLarsTask},
    Engine{"robustLars", readRobustLarsTask},
    Engine{"dgLars", readDgLarsTask},
    Engine{"elastic", readElasticTask},
    Engine{"fabs", readFabsTask},
    Engine{"transformation", readTransformationTask},
    Engine{"kernelRegression", readKernelRegressionTask},
};

std::unique_ptr<Task> readTask(const Fields& request) {
  const std::string name = request.text("engine");
  for (const Engine& engine : kEngines) {
    if (engine.name == name) return engine.read(request);
  }
  throw Error("INVALID_OPTION", "There is no engine named " + name + ".");
}

}  // namespace

Reply performTask(const Fields& request, Team& team, Host& host) {
  const Membership membership(team);
  const std::unique_ptr<Task> task = readTask(request);
  task->run(team, host);
  return task->result();
}

}  // namespace sparsepath
