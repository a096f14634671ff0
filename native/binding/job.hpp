#pragma once

#include <napi.h>

#include "binding/task.hpp"

namespace sparsepath {

/**
 * Runs a request on a thread of its own, which leaves Node's pool to files and name lookups.
 *
 * `listener` gets ("progress", completed, total) and ("evaluate", y, eta), and at last
 * ("done", take), with the function of `handOverInSlices`, or ("failed", error).
 * `request` stays alive until then. Returns a function that cancels the task.
 */
Napi::Function startJob(Napi::Object request, Napi::Function listener);

}  // namespace sparsepath
