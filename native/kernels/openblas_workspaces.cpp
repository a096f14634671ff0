// Each running BLAS call borrows a workspace. OpenBLAS's own pool retries for ever when it is
// refused one, and overruns its table with some hundreds of threads. The linker puts ours in its
// place.
#ifdef __linux__

#include <condition_variable>
#include <cstdint>
#include <mutex>

#include "runtime/headroom.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" void* blas_memory_alloc_nolock(int unused);

namespace sparsepath {
namespace {

/** Workspaces are kept for good. Only the few pages that calls touch take real memory. */
class BlasWorkspaces {
 public:
  static BlasWorkspaces& instance() {
    // Never destroyed, because worker threads may outlive static destructors.
    static BlasWorkspaces& workspaces = *new BlasWorkspaces();
    return workspaces;
  }

  void* borrow() {
    std::unique_lock lock(mutex_);
    while (idle_ == nullptr) {
      if (count_ == 0) requireAddressSpace(kBytes);
      // The workspaces leave half of a limited address space to the fits.
      const bool hasRoom = count_ == 0 || addressSpaceLeft() >= (count_ + 2) * kBytes;
      if (hasRoom && add()) break;
      if (count_ == 0) throw std::bad_alloc();
      // A call that has a workspace neither pauses nor asks for a second.
      returned_.wait(lock);
    }
    Idle* const workspace = idle_;
    idle_ = workspace->next;
    return workspace;
  }

  void giveBack(void* workspace) {
    const std::lock_guard lock(mutex_);
    idle_ = new (workspace) Idle{idle_};
    returned_.notify_one();
  }

 private:
  /** An idle workspace begins with this. */
  struct Idle {
    Idle* next;
  };

  /** On x86-64, and less on arm64. */
  static constexpr double kBytes = 128 << 20;
  static constexpr std::uintptr_t kPage = 4096;

  bool add() {
    // This is malloc, for the size that OpenBLAS was built with and one page more.
    auto* const start = static_cast<char*>(blas_memory_alloc_nolock(0));
    if (start == nullptr) return false;
    idle_ = new (start + kPage - reinterpret_cast<std::uintptr_t>(start) % kPage) Idle{idle_};
    ++count_;
    return true;
  }

  std::mutex mutex_;
  std::condition_variable returned_;
  Idle* idle_ = nullptr;
  int count_ = 0;
};

}  // namespace
}  // namespace sparsepath

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" {

/** An exception passes through OpenBLAS's frames, which have unwind tables and hold nothing yet. */
void* __wrap_blas_memory_alloc(int /*unused*/) {
  return sparsepath::BlasWorkspaces::instance().borrow();
}

void __wrap_blas_memory_free(void* workspace) {
  sparsepath::BlasWorkspaces::instance().giveBack(workspace);
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

#endif
