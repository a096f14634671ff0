#pragma once

#include <string>

#include "runtime/types.hpp"

namespace sparsepath {

/**
 * The least of the CPU affinity, the cgroups' quotas, SLURM_CPUS_PER_TASK and OMP_NUM_THREADS.
 * `root` is the folder that holds proc and sys.
 */
Index allowedThreads(const std::string& root = "");

/** The whole processors that the cgroups' quotas pay for, at least 1. Infinite if none is set. */
double cgroupProcessors(const std::string& root);

/** The bytes that the machine and the cgroups can still give without swapping. Else infinite. */
double availableMemory(const std::string& root = "");

}  // namespace sparsepath
