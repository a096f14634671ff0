#include <array>
#include <string_view>

#include "binding/failure.hpp"
#include "binding/fused_task.hpp"
#include "binding/job.hpp"
#include "binding/kernel_regression_task.hpp"
#include "binding/limits.hpp"
#include "binding/selector_task.hpp"
#include "binding/step_task.hpp"
#include "kernels/dispatch.hpp"
#include "runtime/seat.hpp"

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

/** Calls the listener at once. An exception in it ends the task. */
class DirectHost final : public Host {
 public:
  DirectHost(Napi::Function listener, bool reports) : listener_(listener), reports_(reports) {}

  void report(Index completed, Index total) override {
    if (!reports_) return;
    const Absence absence;
    tellProgress(listener_, completed, total);
  }

  Vector evaluate(Values response, Values links) override {
    const Absence absence;
    return askListener(listener_, response, links);
  }

 private:
  Napi::Function listener_;
  bool reports_;
};

/** A worker that is being ended waits for native code, which learns of it only by a failed call. */
std::function<bool()> endOfWorker(Napi::Value heartbeat) {
  if (!heartbeat.IsFunction()) return {};
  return [heartbeat] {
    const Napi::Env env = heartbeat.Env();
    const Napi::HandleScope scope(env);
    return napi_call_function(env, heartbeat, heartbeat, 0, nullptr, nullptr) != napi_ok;
  };
}

/** (request, listener, reportsProgress, heartbeat?) => result. */
Napi::Value run(const Napi::CallbackInfo& call) {
  const Napi::Env env = call.Env();
  const Fields request(call[0]);
  const std::unique_ptr<Task> task = readTask(request);
  std::atomic<bool> cancelled{false};
  const Seat seat(request.integer("threads"), cancelled, endOfWorker(call[3]));
  Team team(request.integer("threads"), cancelled);
  DirectHost host(call[1].As<Napi::Function>(), call[2].ToBoolean());
  task->run(team, host);
  return task->result(env);
}

/** (request, listener) => cancel. */
Napi::Value start(const Napi::CallbackInfo& call) {
  const Fields request(call[0]);
  return startJob(readTask(request), request.integer("threads"), call[0].As<Napi::Object>(),
                  call[1].As<Napi::Function>());
}

template <auto kFunction>
Napi::Value guarded(const Napi::CallbackInfo& call) {
  try {
    return kFunction(call);
  } catch (...) {
    throw toJavaScript(call.Env(), std::current_exception());
  }
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  exports.Set("instructionLevel", loops().name);
  exportLimits(env, exports);
  exports.Set("run", Napi::Function::New<guarded<run>>(env));
  exports.Set("start", Napi::Function::New<guarded<start>>(env));
  return exports;
}

}  // namespace

NODE_API_MODULE(sparsepath, initialize)

}  // namespace sparsepath
