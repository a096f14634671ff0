#include "binding/limits.hpp"

#include "runtime/headroom.hpp"
#include "runtime/system_limits.hpp"
#include "runtime/thread_budget.hpp"

namespace sparsepath {
namespace {

std::string rootIn(const Napi::CallbackInfo& call) {
  return call[0].IsString() ? call[0].As<Napi::String>().Utf8Value() : systemRoot();
}

Napi::Value tellProcessorLimits(const Napi::CallbackInfo& call) {
  const ProcessorLimits limits = processorLimits(rootIn(call));
  Napi::Object out = Napi::Object::New(call.Env());
  out.Set("affinity", limits.affinity);
  out.Set("quota", limits.quota);
  out.Set("slurm", limits.slurm);
  out.Set("openMp", limits.openMp);
  return out;
}

Napi::Value tellAvailableMemory(const Napi::CallbackInfo& call) {
  const std::string root = rootIn(call);
  return Napi::Number::New(
      call.Env(), std::min({machineMemoryLeft(root), cgroupMemoryLeft(root), addressSpaceLeft()}));
}

}  // namespace

void exportLimits(Napi::Env env, Napi::Object exports) {
  exports.Set("threadBudget", ThreadBudget::instance().size());
  exports.Set("processorLimits", Napi::Function::New<tellProcessorLimits>(env));
  exports.Set("availableMemory", Napi::Function::New<tellAvailableMemory>(env));
}

}  // namespace sparsepath
