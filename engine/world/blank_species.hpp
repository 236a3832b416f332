#pragma once

#include <vector>

#include "components/particles.hpp"
#include "engine/api/scene.hpp"

namespace sparsepic {

// One of the scene's species, with `count` rows of zeros.
Species empty_species(const Scene& scene, std::size_t index, std::size_t count);

// This rank's share of one of the scene's species, with its ids and equal weights, at rest at the origin.
Species blank_species(const Scene& scene, std::size_t index);

// Those that the species lacks, as zeros.
void allocate_columns(Species& species, const std::vector<Column>& columns);

}  // namespace sparsepic
