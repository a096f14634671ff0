#include "runtime/system_limits.hpp"

#include <cstdlib>
#include <fstream>
#include <optional>
#include <sstream>
#include <thread>

#ifdef __linux__
#include <sched.h>
#include <unistd.h>
#endif

namespace sparsepath {
namespace {

using Words = std::vector<std::string>;

Words splitAt(char separator, const std::string& text) {
  Words words;
  std::istringstream stream(text);
  for (std::string word; std::getline(stream, word, separator);) words.push_back(word);
  return words;
}

/** None if the file cannot be read. */
Words linesOf(const std::string& file) {
  std::ostringstream text;
  text << std::ifstream(file).rdbuf();
  return splitAt('\n', text.str());
}

bool listHas(const std::string& commaList, const std::string& word) {
  return ("," + commaList + ",").find("," + word + ",") != std::string::npos;
}

/** Digits with nothing but blanks around them. "max", -1 and all else are no number. */
std::optional<double> wholeNumber(const std::string& text) {
  std::istringstream stream(text);
  std::string digits;
  std::string rest;
  stream >> digits >> rest;
  const bool isWhole = digits.find_first_not_of("0123456789") == std::string::npos;
  if (digits.empty() || !isWhole || !rest.empty()) return std::nullopt;
  return std::strtod(digits.c_str(), nullptr);
}

std::optional<double> numberIn(const std::string& file, std::size_t position = 0) {
  const Words lines = linesOf(file);
  const Words words = lines.empty() ? Words() : splitAt(' ', lines[0]);
  return position < words.size() ? wholeNumber(words[position]) : std::nullopt;
}

/** From a file with lines of the form "name number". */
std::optional<double> entryIn(const std::string& file, const std::string& name) {
  for (const std::string& line : linesOf(file)) {
    std::string key;
    std::string value;
    std::istringstream(line) >> key >> value;
    if (key == name) return wholeNumber(value);
  }
  return std::nullopt;
}

/** mountinfo writes a blank or a backslash as a backslash and three octal digits. */
std::string unescapedPath(std::string path) {
  for (auto at = path.find('\\'); at != std::string::npos; at = path.find('\\', at + 1)) {
    const long code = std::strtol(path.substr(at + 1, 3).c_str(), nullptr, 8);
    path.replace(at, 4, 1, static_cast<char>(code));
  }
  return path == "/" ? "" : path;
}

/** The process's group in the version 1 hierarchy of a controller, or in version 2 for "". */
std::optional<std::string> ownGroup(const std::string& root, const std::string& controller) {
  for (const std::string& line : linesOf(root + "/proc/self/cgroup")) {
    const Words fields = splitAt(':', line);
    if (fields.size() >= 3 && listHas(fields[1], controller)) {
      return line.substr(fields[0].size() + fields[1].size() + 2);
    }
  }
  return std::nullopt;
}

/** The folders of the process's groups and of all above them, whose limits hold too. */
Words cgroupFolders(const std::string& root, const std::string& controller) {
  Words folders;
  for (const std::string& line : linesOf(root + "/proc/self/mountinfo")) {
    // The fields are in proc(5). The last three are the type, the source and the options.
    const Words fields = splitAt(' ', line);
    if (fields.size() < 10) continue;
    const std::string& type = fields[fields.size() - 3];
    const bool isFirstVersion = type == "cgroup" && listHas(fields.back(), controller);
    if (!isFirstVersion && type != "cgroup2") continue;
    const std::optional<std::string> group = ownGroup(root, isFirstVersion ? controller : "");
    // A container's mount may show only a part of the hierarchy.
    const std::string shown = unescapedPath(fields[3]);
    if (!group || !(*group + "/").starts_with(shown + "/") || group->starts_with("/..")) continue;
    std::string folder = root + unescapedPath(fields[4]);
    for (const std::string& name : splitAt('/', group->substr(shown.size()) + "/")) {
      folder += name + "/";
      folders.push_back(folder);
    }
  }
  return folders;
}

double affinityProcessors() {
#ifdef __linux__
  // One set has room for 1,024 processors, and the call fails if the machine has more.
  std::vector<cpu_set_t> sets(16);
  const std::size_t bytes = sets.size() * sizeof(cpu_set_t);
  if (sched_getaffinity(getpid(), bytes, sets.data()) == 0) return CPU_COUNT_S(bytes, sets.data());
#endif
  return std::max(1U, std::thread::hardware_concurrency());
}

/** OpenMP lists a count for each level of nesting, of which the first is the outermost. */
double threadsInVariable(const char* name) {
  const char* value = std::getenv(name);
  const std::string text = value != nullptr ? value : "";
  const double count = wholeNumber(text.substr(0, text.find(','))).value_or(0);
  return count > 0 ? count : kInfinity;
}

/** What a group has left. Its use includes cached files, which the kernel drops when it must. */
double memoryLeftIn(const std::string& folder) {
  std::optional<double> limit = numberIn(folder + "memory.max");
  std::optional<double> used = numberIn(folder + "memory.current");
  std::string prefix;
  if (!used) {
    limit = numberIn(folder + "memory.limit_in_bytes");
    used = numberIn(folder + "memory.usage_in_bytes");
    prefix = "total_";
  }
  if (!limit) return kInfinity;
  const double cached = entryIn(folder + "memory.stat", prefix + "inactive_file").value_or(0) +
                        entryIn(folder + "memory.stat", prefix + "active_file").value_or(0);
  return std::clamp(*limit - used.value_or(0) + cached, 0.0, *limit);
}

double cgroupProcessors(const std::string& root) {
  double least = kInfinity;
  const auto allow = [&](std::optional<double> quota, std::optional<double> period) {
    if (quota && period && *period > 0) least = std::min(least, *quota / *period);
  };
  for (const std::string& folder : cgroupFolders(root, "cpu")) {
    allow(numberIn(folder + "cpu.max"), numberIn(folder + "cpu.max", 1));
    allow(numberIn(folder + "cpu.cfs_quota_us"), numberIn(folder + "cpu.cfs_period_us"));
  }
  // Rounding up would have the kernel stop the whole process, event loop and all, in each period.
  return std::max(1.0, std::floor(least));
}

}  // namespace

const std::string& systemRoot() {
  // Read once, as getenv is not safe beside another thread's setenv.
  static const char* const named = std::getenv("SPARSEPATH_SYSTEM_ROOT");
  static const std::string& root = *new std::string(named != nullptr ? named : "");
  return root;
}

ProcessorLimits processorLimits(const std::string& root) {
  return {affinityProcessors(), cgroupProcessors(root), threadsInVariable("SLURM_CPUS_PER_TASK"),
          threadsInVariable("OMP_NUM_THREADS")};
}

double cgroupMemoryLeft(const std::string& root) {
  double least = kInfinity;
  for (const std::string& folder : cgroupFolders(root, "memory")) {
    least = std::min(least, memoryLeftIn(folder));
  }
  return least;
}

double machineMemoryLeft(const std::string& root) {
  return 1024 * entryIn(root + "/proc/meminfo", "MemAvailable:").value_or(kInfinity);
}

}  // namespace sparsepath
