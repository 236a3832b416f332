// The end of the pass that admits births: the newborn join the tables, meet the surfaces that their first
// flight has crossed, and then go through the links that follow the events. Those that strike a surface may
// release others, so they come in generations, and those of each span are one of their own. When this ends,
// every birth that was asked for has been entered.
#pragma once

#include "engine/schedule/block_walk.hpp"
#include "engine/schedule/routes.hpp"

namespace sparsepic {

class NewbornPass {
 public:
  NewbornPass(World& world, std::span<const Link> links, const std::vector<Task>& tasks);

  // The tasks that bound the flights, from whichever pass.
  std::span<const Link> flight_links() const { return flight_links_; }
  // It does nothing unless one of the links admits births.
  void run(BlockWalk& walk, PassEvents& events);

 private:
  void walk_generation(std::span<const BirthRecord> generation, BlockWalk& walk);

  World& world_;
  std::span<const Link> links_;
  std::optional<std::size_t> births_link_;
  std::vector<Link> flight_links_, route_;
  Routes later_routes_;
  std::vector<const BirthRecord*> births_;  // of the species in hand
};

}  // namespace sparsepic
