// The running totals of each surface: what it has absorbed, the energy of that, and what has left it.
#pragma once

#include <vector>

#include "engine/api/registry.hpp"
#include "systems/shared/surfaces/impacts.hpp"

namespace sparsepic {

class SurfaceTallies {
 public:
  explicit SurfaceTallies(Setup& setup);

  void count_and_remove(const Impact& impact, const Chunk& chunk, std::size_t row) const {
    const Pair& own = by_species_[impact.species][impact.surface];
    chunk.tally(own.energy, row, impact.energy);
    chunk.remove(row, own.absorbed);
  }

 private:
  struct Pair {
    Tally absorbed, energy;
  };
  std::vector<std::vector<Pair>> by_species_;  // and then by surface
};

// Counts the newborn by the surface that they have left, whichever system made them.
void install_emitted_tallies(Setup& setup);

}  // namespace sparsepic
