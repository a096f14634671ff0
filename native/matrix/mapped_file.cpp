#include "matrix/mapped_file.hpp"

#include <utility>

#include "runtime/error.hpp"

#ifdef _WIN32

namespace sparsepath {

// On Windows the caller reads the file into memory instead.
MappedFile MappedFile::open(const std::string& path, Index, volatile std::int32_t*) {
  throw Error("INVALID_FILE", path + ": files cannot be mapped on Windows.");
}

MappedFile MappedFile::scratch(const std::string& folder, Index size, volatile std::int32_t* lost) {
  return open(folder, size, lost);
}

MappedFile::~MappedFile() = default;

#else

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <mutex>
#include <system_error>

namespace sparsepath {
namespace {

/** A mapping as the signal handler sees it. Nodes are used again but never freed, so it needs no
 * lock. */
struct Watch {
  std::atomic<std::byte*> begin{nullptr};
  std::atomic<Index> size{0};
  std::atomic<volatile std::int32_t*> lost{nullptr};
  Watch* next = nullptr;
};

/** Turns bus errors within the mappings into zeros, and passes on all others. */
class BusGuard {
 public:
  static void watch(std::byte* begin, Index size, volatile std::int32_t* lost) {
    const std::lock_guard lock(mutex);
    Watch* node = find(nullptr);
    if (node == nullptr) {
      node = new Watch{.next = first};
      if (first.exchange(node) == nullptr) install();
    }
    node->size = size;
    node->lost = lost;
    node->begin = begin;
  }

  static void forget(const std::byte* begin) {
    const std::lock_guard lock(mutex);
    if (Watch* node = find(begin)) node->begin = nullptr;
  }

 private:
  static Watch* find(const std::byte* begin) {
    Watch* node = first;
    while (node != nullptr && node->begin != begin) node = node->next;
    return node;
  }

  static void install() {
    struct sigaction action {};
    action.sa_sigaction = &handle;
    action.sa_flags = SA_SIGINFO | SA_ONSTACK;
    sigaction(SIGBUS, &action, &previous);
  }

  static bool blank(const std::byte* address) {
    for (Watch* node = first; node != nullptr; node = node->next) {
      std::byte* begin = node->begin;
      const Index size = node->size;
      if (begin == nullptr || address < begin || address >= begin + size) continue;
      *node->lost = 1;
      const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED | MAP_NORESERVE;
      return mmap(begin, size, PROT_READ | PROT_WRITE, flags, -1, 0) == begin;
    }
    return false;
  }

  static void handle(int signal, siginfo_t* info, void* context) {
    if (info->si_code > 0 && blank(static_cast<std::byte*>(info->si_addr))) return;
    if ((previous.sa_flags & SA_SIGINFO) != 0) {
      previous.sa_sigaction(signal, info, context);
      return;
    }
    sigaction(signal, &previous, nullptr);
    std::raise(signal);
  }

  static inline std::mutex mutex;
  static inline std::atomic<Watch*> first{nullptr};
  static inline struct sigaction previous {};
};

Error systemFailure(const std::string& path, const char* problem, int number) {
  return {number == ENOMEM ? "OUT_OF_MEMORY" : "INVALID_FILE",
          path + ": " + problem + " (" + std::generic_category().message(number) + ")."};
}

/** Closes the descriptor, which the mapping does not need. */
std::byte* mapAndClose(int descriptor, const std::string& path, Index size, int access) {
  void* data = mmap(nullptr, size, access, MAP_SHARED, descriptor, 0);
  const int failure = errno;
  close(descriptor);
  if (data == MAP_FAILED) throw systemFailure(path, "cannot be mapped", failure);
  return static_cast<std::byte*>(data);
}

/** Takes the room on the disk now, where a failure still has a name. Returns an errno or 0. */
int reserveOnDisk(int descriptor, Index size) {
#ifdef __linux__
  if (fallocate(descriptor, 0, 0, size) == 0) return 0;
  if (errno != EOPNOTSUPP) return errno;
#endif
  return ftruncate(descriptor, size) == 0 ? 0 : errno;
}

}  // namespace

MappedFile MappedFile::open(const std::string& path, Index size, volatile std::int32_t* lost) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0) throw systemFailure(path, "cannot be read", errno);
  MappedFile file(mapAndClose(descriptor, path, size, PROT_READ), size);
  BusGuard::watch(file.data_, size, lost);
  return file;
}

MappedFile MappedFile::scratch(const std::string& folder, Index size, volatile std::int32_t* lost) {
  const char* const problem =
      "cannot hold a copy of x. Set scratch or TMPDIR to a folder with room";
  std::string path = folder + "/sparsepath-XXXXXX";
  const int descriptor = mkostemp(path.data(), O_CLOEXEC);
  if (descriptor < 0) throw systemFailure(folder, problem, errno);
  unlink(path.c_str());
  if (const int failure = reserveOnDisk(descriptor, size); failure != 0) {
    close(descriptor);
    throw systemFailure(folder, problem, failure);
  }
  MappedFile file(mapAndClose(descriptor, folder, size, PROT_READ | PROT_WRITE), size);
  BusGuard::watch(file.data_, size, lost);
  return file;
}

MappedFile::~MappedFile() {
  if (data_ == nullptr) return;
  BusGuard::forget(data_);
  munmap(data_, size_);
}

#endif

MappedFile::MappedFile(MappedFile&& other) noexcept
    : data_(std::exchange(other.data_, nullptr)), size_(other.size_) {}

}  // namespace sparsepath
