// What this rank's impacts on the walls add to the means in one step.
#pragma once

#include "engine/api/registry.hpp"
#include "systems/shared/means/means.hpp"

namespace sparsepic {

void install_impact_sample(Setup& setup, const Averaging& averaging);

}  // namespace sparsepic
