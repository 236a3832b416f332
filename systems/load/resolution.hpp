#pragma once

#include <string>
#include <vector>

#include "systems/load/source.hpp"

namespace sparsepic {

// Says where the time step or the mesh is too coarse for the plasma at t = 0. One source for each species.
std::vector<std::string> resolution_warnings(const Scene& scene, const std::vector<ParticleSource>& sources);

}  // namespace sparsepic
