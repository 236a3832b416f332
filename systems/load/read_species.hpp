#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

// Reads [species].
void read_all_species(const Options& root, Scene& scene);

}  // namespace sparsepic
