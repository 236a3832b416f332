// Warns when particles become too fast for a push that is not relativistic.
#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

// It does nothing in a scene whose units do not give the speed of light.
void install_speed_watch(Setup& setup);

}  // namespace sparsepic
