#include "kernels/dispatch.hpp"

#include <cstdlib>
#include <string_view>

namespace sparsepath {
namespace {

InstructionLevel processorLevel() {
#ifdef __x86_64__
  // OpenBLAS asks while the library is still loading, before the compiler's own initialiser.
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) {
    return InstructionLevel::baseline;
  }
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
  return avx512 ? InstructionLevel::avx512 : InstructionLevel::avx2;
#else
  return InstructionLevel::baseline;
#endif
}

const LoopTable& tableOf([[maybe_unused]] InstructionLevel level) {
#ifdef __x86_64__
  if (level == InstructionLevel::avx512) return kAvx512Loops;
  if (level == InstructionLevel::avx2) return kAvx2Loops;
#endif
  return kBaselineLoops;
}

}  // namespace

InstructionLevel instructionLevel() {
  const char* setting = std::getenv("SPARSEPATH_SIMD");
  const std::string_view ceiling = setting != nullptr ? setting : "";
  if (ceiling == "baseline") return InstructionLevel::baseline;
  if (ceiling == "avx2") return std::min(processorLevel(), InstructionLevel::avx2);
  return processorLevel();
}

const LoopTable& loops() {
  static const LoopTable& table = tableOf(instructionLevel());
  return table;
}

}  // namespace sparsepath
