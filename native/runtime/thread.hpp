#pragma once

#include <functional>
#include <thread>

namespace sparsepath {

/** Starts a thread that tools such as top list as "sparsepath", or throws for want of room. */
std::thread startThread(std::function<void()> work);

}  // namespace sparsepath
