#pragma once

#include <vector>

#include "engine/world/world.hpp"

namespace sparsepic {

// Collects what the tasks of one pass ask for. Each block has a list of its own, so threads share none.
class PassEvents {
 public:
  explicit PassEvents(World& world) : world_(world) {}

  void begin();
  BlockEvents& of_block(std::size_t index) { return by_block_[index]; }
  // Moves them to the ledger, in the order of the blocks.
  void enter();
  // Removed particles leave the tables only now, when no task holds a row any more.
  void end();

 private:
  World& world_;
  std::vector<BlockEvents> by_block_;
  std::vector<std::vector<Gap>> gaps_;  // by species
};

}  // namespace sparsepic
