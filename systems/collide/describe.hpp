#pragma once

#include "engine/api/registry.hpp"
#include "systems/collide/input/collisions.hpp"

namespace sparsepic {

// At most 2% below the true peak, unless note_collisions warns. Throws an InputError where the density is
// negative or not finite.
double peak_gas_density(const Gas& gas, const MeshShape& mesh);

// For `check`: each process with its origin, threshold and peak rate, and each species' mean free path.
void note_collisions(Setup& setup, const Collisions& collisions);

// Writes cross_sections.csv as the run starts, for the report.
void add_cross_section_file(Setup& setup, const Collisions& collisions);

}  // namespace sparsepic
