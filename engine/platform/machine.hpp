// The threads and memory that a run may use.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

namespace sparsepic {

struct Cores {
  int own = 1;           // that this process may run on
  int of_all_ranks = 1;  // that any rank on this machine may run on
  double quota = 1;      // the control group's processor time, in cores
};

// A rank's own cores, up to its share of all the ranks' cores and of the quota, which is rounded up.
int default_threads(const Cores& cores, int ranks_on_machine);
// The same, for this process.
int available_threads();

// Runs `work` in an arena of exactly this many threads, even if there are fewer cores.
void with_threads(int threads, const std::function<void()>& work);

// Throws an InputError, with both figures, if the machine or a limit on this process allows less.
void require_memory(double bytes);

// As "needs about 3 GB of memory, but ...", if this process cannot take so much more than it has now.
std::optional<std::string> shortfall_of_growth(double further_bytes);

std::uint64_t peak_memory_bytes();

}  // namespace sparsepic
