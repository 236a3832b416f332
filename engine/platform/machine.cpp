#include "engine/platform/machine.hpp"

#include <fmt/core.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include "engine/api/errors.hpp"
#include "engine/platform/control_group.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/text/format.hpp"

namespace sparsepic {

int default_threads(const Cores& cores, int ranks_on_machine) {
  const auto usable = static_cast<int>(std::min<double>(cores.of_all_ranks, std::ceil(cores.quota)));
  return std::max(1, std::min(cores.own, usable / ranks_on_machine));
}

int available_threads() {
  const int own = tbb::info::default_concurrency();  // counts the affinity mask
  return default_threads({own, std::max(own, ranks::cores_on_this_machine()), control_group_cores()},
                         ranks::on_this_machine());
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
  require(control_group_bytes(), "its control group allows");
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

}  // namespace sparsepic
