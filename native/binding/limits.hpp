#pragma once

#include <napi.h>

namespace sparsepath {

/** Sets `threadBudget`, `processorLimits(root?)` and `availableMemory(root?)`. */
void exportLimits(Napi::Env env, Napi::Object exports);

}  // namespace sparsepath
