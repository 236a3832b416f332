#include "engine/platform/machine.hpp"

#include <fmt/format.h>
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
namespace {

std::optional<std::string> memory_shortfall(double mapped, double resident) {
  const auto describe = [](double bytes, const char* what, double limit) {
    return fmt::format("needs about {} of memory, but {} {}", format_bytes(bytes), what, format_bytes(limit));
  };
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) == 0 && address_space.rlim_cur != RLIM_INFINITY &&
      mapped > static_cast<double>(address_space.rlim_cur))
    return describe(mapped, "its address space is limited to", static_cast<double>(address_space.rlim_cur));
  resident *= ranks::on_this_machine();
  if (const double limit = control_group_bytes(); resident > limit)
    return describe(resident, "its control group allows", limit);
  const double installed =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (resident > installed) return describe(resident, "this machine has", installed);
  return std::nullopt;
}

}  // namespace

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
  if (const std::optional<std::string> lack = memory_shortfall(bytes, bytes))
    throw InputError(fmt::format("this run {}; use fewer particles or a lower level", *lack));
}

std::optional<std::string> shortfall_of_growth(double further_bytes) {
  double mapped = 0, resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  return memory_shortfall(mapped * page + further_bytes, resident * page + further_bytes);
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
