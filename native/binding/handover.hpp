#pragma once

#include <napi.h>

#include "binding/reply.hpp"

namespace sparsepath {

/** The reply as a JavaScript value, all at once. */
Napi::Value handOver(Napi::Env env, Reply reply);

/**
 * A function `take(isWanted)`. Each call copies a few milliseconds' worth of the reply, and the
 * last returns its value. A call with `false` drops the rest.
 */
Napi::Function handOverInSlices(Napi::Env env, Reply reply);

}  // namespace sparsepath
