#include "runtime/thread.hpp"

#ifdef __linux__
#include <pthread.h>
#endif

namespace sparsepath {

std::thread startThread(std::function<void()> work) {
  return std::thread([work = std::move(work)] {
#ifdef __linux__
    pthread_setname_np(pthread_self(), "sparsepath");
#endif
    work();
  });
}

}  // namespace sparsepath
