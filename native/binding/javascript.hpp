#pragma once

#include <napi.h>

#include "binding/fields.hpp"

// What the JavaScript thread does for a task.
namespace sparsepath {

/** Its cost does not grow with the typed arrays. A function counts as missing. */
Fields noteDown(Napi::Value value);

void tellProgress(Napi::Function listener, Index completed, Index total);

/** Passes an evaluation to a listener. Empty if that has no answer. */
Vector askListener(Napi::Function listener, Values response, Values links);

/** Lets go of memory on a thread of its own, as giving back gigabytes would stall this one. */
void releaseAside(std::shared_ptr<void> memory);

}  // namespace sparsepath
