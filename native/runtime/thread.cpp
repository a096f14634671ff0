#include "runtime/thread.hpp"

#include "runtime/headroom.hpp"

#ifdef __linux__
#include <pthread.h>
#endif

namespace sparsepath {
namespace {

double stackBytes() {
  std::size_t bytes = 0;
#ifdef __linux__
  pthread_attr_t defaults;
  if (pthread_attr_init(&defaults) != 0) return 0;
  pthread_attr_getstacksize(&defaults, &bytes);
  pthread_attr_destroy(&defaults);
#endif
  return static_cast<double>(bytes);
}

}  // namespace

std::thread startThread(std::function<void()> work) {
  // glibc ends the process if a thread starts and then finds no room for its own variables.
  conserveAddressSpace();
  requireAddressSpace(stackBytes());
  return std::thread([work = std::move(work)] {
#ifdef __linux__
    pthread_setname_np(pthread_self(), "sparsepath");
#endif
    work();
  });
}

}  // namespace sparsepath
