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
  std::vector<BirthRecord> births;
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
    std::vector<BirthRecord> births;
    std::vector<std::uint64_t> offered;  // by species, on all ranks
  };
  std::vector<Requests> by_task;     // of the tasks that are not in a pass
  std::vector<BirthRecord> births;   // from passes, until they take effect
  std::vector<BirthRecord> entered;  // those that have, in the latest step
};

}  // namespace sparsepic
