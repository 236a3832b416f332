// From a task's request for a particle to its row in the table.
#pragma once

#include <vector>

#include "engine/world/world.hpp"

namespace sparsepic {

// Checks the request, and moves the particle to the end of its flight, which may lie beyond a wall.
BirthRecord after_flight(const World& world, const Task& task, const Newborn& request, std::int64_t span);

// Adds it to a list of requests. Throws a RunError if that would soon outgrow the memory.
void list_birth(const World& world, const BirthRecord& particle, std::vector<BirthRecord>& list);

// Adds the first births that wait to the ends of the tables, as far as they share a span, in an order that no
// thread changes. Returns them; they last until the next call.
std::span<const BirthRecord> append_births(World& world);

}  // namespace sparsepic
