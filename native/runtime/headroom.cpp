#include "runtime/headroom.hpp"

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <mutex>

#include "runtime/system_limits.hpp"

#ifdef __linux__
#include <fcntl.h>
#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>
#endif

namespace sparsepath {

MemoryRefusal::MemoryRefusal(const char* limit, double wantedBytes, double bytesLeft) {
  std::snprintf(message_.data(), message_.size(),
                "There is not enough memory for this fit: it asked for %.0f MB more, and %s "
                "leaves %.0f MB.",
                std::ceil(wantedBytes / 1e6), limit, std::floor(bytesLeft / 1e6));
}

void requireAddressSpace(double bytes) {
  const double left = addressSpaceLeft();
  if (bytes > left) throw MemoryRefusal("the process's limit (ulimit -v or -d)", bytes, left);
}

#ifdef __linux__

namespace {

/** V8's young generation may grow to 48 MiB. */
constexpr double kReserve = 64 << 20;
constexpr std::size_t kBytesPerLook = 1 << 20;
/** From here on, reading a cgroup's files costs little beside touching the memory. */
constexpr std::size_t kLargeAllocation = 64 << 20;

double limitOf(decltype(RLIMIT_AS) resource) {
  rlimit limit{};
  const bool isSet = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  return isSet ? static_cast<double>(limit.rlim_cur) : kInfinity;
}

bool isAddressSpaceLimited() {
  static const bool isLimited = std::min(limitOf(RLIMIT_AS), limitOf(RLIMIT_DATA)) < kInfinity;
  return isLimited;
}

/** The system would grant some requests that must not be met, and end the process later. */
template <class Allocate>
void* allocateWithinLimits(std::size_t bytes, const Allocate& allocate) {
  if (bytes >= kLargeAllocation) {
    const auto wanted = static_cast<double>(bytes);
    const double left = cgroupMemoryLeft();
    if (wanted > left) throw MemoryRefusal("the limit of its container or batch job", wanted, left);
  }
  if (!isAddressSpaceLimited()) return allocate();
  static std::atomic<std::size_t> sinceLook{0};
  if ((sinceLook += bytes) < kBytesPerLook) return allocate();
  sinceLook = 0;
  // Two threads must not count on the same room.
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  requireAddressSpace(static_cast<double>(bytes));
  return allocate();
}

}  // namespace

// It must not allocate, as allocations call it.
double addressSpaceLeft() {
  if (!isAddressSpaceLimited()) return kInfinity;
  std::array<char, 160> text{};
  const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  if (file < 0) return kInfinity;
  const bool isRead = read(file, text.data(), text.size() - 1) > 0;
  close(file);
  if (!isRead) return kInfinity;
  // In pages, the first field is the whole size and the sixth that of the data.
  std::array<double, 6> used{};
  char* next = text.data();
  for (double& bytes : used) {
    bytes = static_cast<double>(std::strtol(next, &next, 10) * sysconf(_SC_PAGESIZE));
  }
  const double left = std::min(limitOf(RLIMIT_AS) - used[0], limitOf(RLIMIT_DATA) - used[5]);
  return std::max(0.0, left - kReserve);
}

void conserveAddressSpace() {
#ifdef M_ARENA_MAX
  static std::once_flag once;
  std::call_once(once, [] {
    const bool isChosen = std::getenv("MALLOC_ARENA_MAX") != nullptr;
    if (!isChosen && limitOf(RLIMIT_AS) < kInfinity) mallopt(M_ARENA_MAX, 1);
  });
#endif
}

// The linker sends the core's `new` and aligned `new` here, and fixes these names.
// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" {

void* __real__Znwm(std::size_t bytes);
void* __real__ZnwmSt11align_val_t(std::size_t bytes, std::align_val_t alignment);

void* __wrap__Znwm(std::size_t bytes) {
  return allocateWithinLimits(bytes, [=] { return __real__Znwm(bytes); });
}

void* __wrap__ZnwmSt11align_val_t(std::size_t bytes, std::align_val_t alignment) {
  return allocateWithinLimits(bytes, [=] { return __real__ZnwmSt11align_val_t(bytes, alignment); });
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

#else

double addressSpaceLeft() { return kInfinity; }

void conserveAddressSpace() {}

#endif

}  // namespace sparsepath
