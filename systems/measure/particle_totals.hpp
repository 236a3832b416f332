#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

// Adds the tasks that sum kinetic energy and momentum on either side of the push.
void install_particle_totals(Setup& setup);

}  // namespace sparsepic
