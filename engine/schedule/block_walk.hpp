#pragma once

#include <span>
#include <vector>

#include "engine/schedule/link.hpp"
#include "engine/schedule/link_times.hpp"
#include "engine/world/pass_events.hpp"

namespace sparsepic {

// Takes a block of particles through some links, a chunk at a time, so that each is fetched only once.
class BlockWalk {
 public:
  // `slots` are those of all the links that it may be given.
  BlockWalk(World& world, const ColumnSlots& slots, PassEvents& events, LinkTimes& times);

  // Call it before walking the chunks that start from the row `first`.
  void pad_table(Species& species, std::size_t first) const;
  // Many threads may call this at once. For the newborn, `births` has their records.
  void walk(std::size_t index, const Block& block, std::span<const Link> links,
            std::span<const BirthRecord* const> births = {});

 private:
  void run_link(const Link& link, Chunk& chunk) const;
  void keep_in_box(const Link& link, const Chunk& chunk) const;
  void drop_doomed_rows(Chunk& chunk, Species& species);

  World& world_;
  ColumnSlots slots_;
  PassEvents& events_;
  LinkTimes& times_;
  std::vector<Buffer<double>> scratch_;  // by worker
  Buffer<double> unit_weights_;          // a chunk of ones, then zeros
};

}  // namespace sparsepic
