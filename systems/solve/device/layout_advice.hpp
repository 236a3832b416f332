#pragma once

#include "engine/api/registry.hpp"
#include "systems/solve/device/network.hpp"

namespace sparsepic {

// Warns of, or notes, what is too fine for the grid: slits, thin bodies, and the seams of floating walls.
void advise_on_layout(Setup& setup, const Network& network);

}  // namespace sparsepic
