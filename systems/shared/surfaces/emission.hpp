// How particles leave a surface, whether from a source or from the surface itself.
#pragma once

#include "engine/api/random.hpp"
#include "systems/shared/surfaces/frame.hpp"
#include "systems/shared/surfaces/surfaces.hpp"

namespace sparsepic {

using Velocity = std::array<double, 3>;

// Drawn from the flux of a drifting Maxwellian through a wall, into the domain.
Velocity velocity_from_wall(Random& random, const BoxSide& side, const Velocity& thermal_speed,
                            const Velocity& drift = {});
// The same for one at rest, through a surface with any unit normal.
Velocity velocity_from_surface(Random& random, const Direction& normal, double thermal_speed);

}  // namespace sparsepic
