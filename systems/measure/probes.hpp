#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

// Lets `compare` sample rho and E on a regular grid.
void install_probes(Setup& setup);

}  // namespace sparsepic
