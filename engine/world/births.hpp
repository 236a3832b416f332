// From a task's request for a particle to its row in the table.
#pragma once

#include <vector>

#include "engine/world/world.hpp"

namespace sparsepic {

// Checks the request, and moves the particle to the end of its flight, which may lie beyond a wall.
Newborn after_flight(const World& world, const Task& task, Newborn particle);

// Adds it to a list of requests. Throws a RunError if that would soon outgrow the memory.
void list_birth(const World& world, const BirthRecord& particle, std::vector<BirthRecord>& list);

// The rows that one species has just gained, at the end of its table.
struct Arrivals {
  std::size_t count = 0;
  bool have_flown = false;
  std::int64_t span = 1;
};

// Adds the first births that wait to the tables, as far as they share a span, in an order that no thread
// changes. Returns them by species.
std::vector<Arrivals> append_births(World& world);

}  // namespace sparsepic
