// The history's columns for walls at given potentials, in a scene that has nothing else. No solve waits for
// their charge, so they need no accounts of their own: the tallies say what they have taken up.
#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

void add_plain_wall_columns(Setup& setup);

}  // namespace sparsepic
