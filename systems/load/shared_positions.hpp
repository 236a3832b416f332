// Species that start on another's positions.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "engine/api/options.hpp"
#include "engine/api/scene.hpp"

namespace sparsepic {

// For each species, the one that its key `positions` names. A fault is reported, and leaves none.
std::vector<std::optional<std::size_t>> read_leaders(const Options& all_species);

// Gives a species the count and the shape of its leader, and refuses any others that its table asks for.
void follow_leader(const Options& table, const SpeciesSpec& leader, const MeshShape& mesh, SpeciesSpec& spec);

}  // namespace sparsepic
