#pragma once

#include <string>

#include "runtime/types.hpp"

// Each limit is infinite where none is set. `root` is the folder that holds proc and sys.
namespace sparsepath {

/** Empty, unless a test names a mock in SPARSEPATH_SYSTEM_ROOT. */
const std::string& systemRoot();

struct ProcessorLimits {
  double affinity;
  /** The whole processors that the cgroups' quotas pay for, at least 1. */
  double quota;
  double slurm;
  double openMp;

  [[nodiscard]] Index least() const {
    return static_cast<Index>(std::min({affinity, quota, slurm, openMp}));
  }
};

ProcessorLimits processorLimits(const std::string& root = systemRoot());

/** The bytes that the process's cgroups can still give. */
double cgroupMemoryLeft(const std::string& root = systemRoot());

/** The bytes that the machine can still give without swapping. */
double machineMemoryLeft(const std::string& root = systemRoot());

}  // namespace sparsepath
