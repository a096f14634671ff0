// What the statically linked OpenBLAS needs from us. The linker and gfortran fix these names.
#ifdef __linux__

#include <cstring>
#include <string_view>

#include "kernels/dispatch.hpp"

namespace {

/**
 * OpenBLAS goes by model number. It gives a processor newer than itself its slowest code, and
 * QEMU's default one instructions that it lacks. So we go by features, or else return null.
 */
const char* blasKernelName() {
#ifdef __x86_64__
  const sparsepath::InstructionLevel level = sparsepath::instructionLevel();
  if (level == sparsepath::InstructionLevel::avx512) return "SkylakeX";
  if (level == sparsepath::InstructionLevel::avx2) return "Haswell";
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx")) return "Sandybridge";
  if (__builtin_cpu_supports("sse4.2")) return "Nehalem";
  if (__builtin_cpu_supports("sse3")) return "Prescott";
#endif
  return nullptr;
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" {

const char* __real_getenv(const char* name);

/** Configures OpenBLAS as it loads, without touching the environment of the process. */
const char* __wrap_getenv(const char* name) {
  // Threads are ours to schedule, and loading the package must start none.
  if (std::string_view(name) == "OPENBLAS_NUM_THREADS") return "1";
  const char* value = __real_getenv(name);
  if (value == nullptr && std::string_view(name) == "OPENBLAS_CORETYPE") return blasKernelName();
  return value;
}

/** Fortran's string concatenation: the only part of libgfortran that our LAPACK calls reach. */
void _gfortran_concat_string(std::size_t size, char* out, std::size_t firstSize, const char* first,
                             std::size_t secondSize, const char* second) {
  std::memset(out, ' ', size);
  const std::size_t head = std::min(size, firstSize);
  std::memcpy(out, first, head);
  std::memcpy(out + head, second, std::min(size - head, secondSize));
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

#else

#include <cblas.h>

namespace {

// Elsewhere OpenBLAS is a shared library, which has started by now. Threads are ours to schedule.
[[maybe_unused]] const bool kHoldsBlasToOneThread = (openblas_set_num_threads(1), true);

}  // namespace

#endif
