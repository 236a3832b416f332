#include "engine/machine.hpp"

#include <fmt/core.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>

#include "engine/errors.hpp"
#include "engine/ranks.hpp"

namespace sparsepic {
namespace {

// The tightest limit on this process's control group and those above it, in either version of the tree.
double cgroup_limit() {
  double limit = std::numeric_limits<double>::infinity();
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    const std::filesystem::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    auto group = std::filesystem::path(line.substr(line.find(':', line.find(':') + 1) + 1)).relative_path();
    for (;; group = group.parent_path()) {
      double bytes = 0;
      if (std::ifstream(root / group / (unified ? "memory.max" : "memory.limit_in_bytes")) >> bytes)
        limit = std::min(limit, bytes);
      if (group.empty()) break;
    }
  }
  return limit;
}

}  // namespace

int available_threads() {
  const int fair_share =
      std::max(1, static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN)) / ranks::on_this_machine());
  return std::min(tbb::info::default_concurrency(), fair_share);
}

void with_threads(int threads, const std::function<void()>& work) {
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(threads).execute(work);
}

void require_memory(double bytes) {
  const auto require = [&](double limit, const char* what) {
    if (bytes > limit)
      throw InputError(
          fmt::format("this run needs about {} of memory, but {} {}; use fewer particles or a lower level",
                      format_bytes(bytes), what, format_bytes(limit)));
  };
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) == 0 && address_space.rlim_cur != RLIM_INFINITY)
    require(static_cast<double>(address_space.rlim_cur), "its address space is limited to");
  bytes *= ranks::on_this_machine();
  require(cgroup_limit(), "its control group allows");
  require(static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)),
          "this machine has");
}

std::uint64_t peak_memory_bytes() {
  // Unlike getrusage, this does not count the parent that the process was forked from.
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);)
    if (line.starts_with("VmHWM:")) return std::stoull(line.substr(6)) * 1024;
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<std::uint64_t>(usage.ru_maxrss) * 1024;
}

std::string format_bytes(double bytes) {
  for (const char* unit : {"kB", "MB", "GB"})
    if ((bytes /= 1000) < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
  return fmt::format("{:.3g} TB", bytes / 1000);
}

}  // namespace sparsepic
