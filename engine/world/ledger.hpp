#pragma once

#include <cstdint>
#include <vector>

#include "engine/world/rows.hpp"

namespace sparsepic {

struct TallyEntry {
  std::size_t place = 0;
  double amount = 0;
};

// What the tasks have asked for in one block of particles. Blocks are merged in order, whatever the threads
// did.
struct alignas(64) BlockEvents {
  std::vector<std::size_t> doomed_rows;  // of the chunk in hand
  std::vector<Gap> gaps;
  double removed_weight = 0;  // in units of the weight column
  std::vector<Newborn> births;
  std::vector<TallyEntry> entries;
};

// What has happened on this rank in the step so far, until the census enters it in the totals.
struct Ledger {
  struct Change {
    std::uint64_t born = 0;
    double removed_weight = 0;
  };
  std::vector<Change> changes;  // by species
  std::vector<TallyEntry> entries;

  struct Requests {
    std::vector<Newborn> births;
    std::vector<std::uint64_t> offered;  // by species, on all ranks
  };
  std::vector<Requests> by_task;  // of the tasks that are not in a pass
  std::vector<Newborn> births;    // from passes, until they take effect

  // The passes for slow species come first in a step, and so their products have the first ids.
  struct SlowPass {
    std::int64_t span = 1;
    std::vector<std::uint64_t> births_so_far;  // by species
  };
  std::vector<SlowPass> slow_passes;
};

}  // namespace sparsepic
