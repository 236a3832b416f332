#pragma once

#include <cstdint>
#include <vector>

#include "engine/world/world.hpp"

namespace sparsepic {

// Between steps, enters the ledger in the totals of the species and the tallies.
class Census {
 public:
  // Every rank takes part. `alarm` comes back true on all if it was on any.
  void take(World& world, bool& alarm);

  // By rank, at the last census.
  std::vector<std::uint64_t> counts(std::size_t species) const;

 private:
  std::vector<double> message_;
};

}  // namespace sparsepic
