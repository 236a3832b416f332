// What tasks ask for in a step waits here, so that it takes effect in an order that no thread changes.
#pragma once

#include <cstdint>
#include <map>
#include <string_view>
#include <vector>

#include "engine/world/rows.hpp"

namespace sparsepic {

struct TallyEntry {
  std::size_t place = 0;
  double amount = 0;
};

// The bytes of each RecordList, by its name.
using Records = std::map<std::string_view, std::vector<std::byte>>;

// From one block of particles, until the end of the pass.
struct alignas(64) BlockEvents {
  std::vector<std::size_t> doomed_rows;  // of the chunk in hand
  std::vector<Gap> gaps;
  double removed_weight = 0;  // in units of the weight column
  std::vector<BirthRecord> births;
  std::vector<TallyEntry> entries;
  Records records;
};

// What has happened on this rank in the step so far, until the census enters it in the totals.
struct Ledger {
  struct Change {
    std::uint64_t born = 0;
    double surplus_weight = 0;  // of the newborn, over their species' birth_weight
    double removed_weight = 0;
  };
  std::vector<Change> changes;  // by species
  std::vector<TallyEntry> entries;
  Records records;

  struct Requests {
    std::vector<BirthRecord> births;
    std::vector<std::uint64_t> offered;  // by species, on all ranks
    std::vector<TallyEntry> entries;
  };
  std::vector<Requests> by_task;     // of the tasks that are not in a pass
  std::vector<BirthRecord> births;   // from passes, until they take effect
  std::vector<BirthRecord> entered;  // those that have
};

}  // namespace sparsepic
