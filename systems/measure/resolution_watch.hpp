#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

// A device's density can grow a hundredfold, so this repeats the checks on the time step and the Debye length
// as the run goes, and warns once of each.
void install_resolution_watch(Setup& setup);

}  // namespace sparsepic
