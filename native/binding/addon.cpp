#include "binding/failure.hpp"
#include "binding/handover.hpp"
#include "binding/javascript.hpp"
#include "binding/job.hpp"
#include "binding/limits.hpp"
#include "binding/matrix_input.hpp"
#include "kernels/dispatch.hpp"
#include "runtime/seat.hpp"

namespace sparsepath {
namespace {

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
  const Fields request = noteDown(call[0]);
  std::atomic<bool> cancelled{false};
  const Seat seat(request.integer("threads"), cancelled, endOfWorker(call[3]));
  Team team(request.integer("threads"), cancelled);
  DirectHost host(call[1].As<Napi::Function>(), call[2].ToBoolean());
  return handOver(env, performTask(request, team, host));
}

/** (request, listener) => cancel. */
Napi::Value start(const Napi::CallbackInfo& call) {
  return startJob(call[0].As<Napi::Object>(), call[1].As<Napi::Function>());
}

/** (x) => release. Until then, the fits that name x share its rearrangements. */
Napi::Value share(const Napi::CallbackInfo& call) {
  constexpr double kFreedAtOnce = 1 << 22;
  using Held = std::shared_ptr<MatrixInput>;
  const auto held = std::make_shared<Held>(MatrixInput::read(noteDown(call[0])));
  const bool isLarge = static_cast<double>((*held)->rows()) * (*held)->cols() > kFreedAtOnce;
  return Napi::Function::New(call.Env(), [held, isLarge](const Napi::CallbackInfo&) {
    if (isLarge) releaseAside(std::move(*held));
    held->reset();
  });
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
  exports.Set("share", Napi::Function::New<guarded<share>>(env));
  return exports;
}

}  // namespace

NODE_API_MODULE(sparsepath, initialize)

}  // namespace sparsepath
