#pragma once

#include "systems/solve/device/network.hpp"

namespace sparsepic {

// Whether two conductors have the same given potential at a place, at all times.
bool have_one_potential(const Surface& a, const Surface& b, const Place& place);

// Throws an InputError that names each object that the grid misses, and each pair of unlike conductors that
// touch.
void require_sound_layout(const Network& network);

}  // namespace sparsepic
