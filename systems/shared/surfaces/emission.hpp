// How particles enter through a wall, whether from a source or from the wall itself.
#pragma once

#include <array>

#include "components/particles.hpp"
#include "engine/api/random.hpp"

namespace sparsepic {

using Velocity = std::array<double, 3>;

// +1 at a low wall and -1 at a high one.
constexpr double inwards(int wall) { return wall % 2 == 0 ? 1 : -1; }

// The position of a wall on its axis, as near as a particle inside can be.
inline double wall_position(const MeshShape& mesh, int wall) {
  return wall % 2 == 0 ? 0 : mesh.highest_position();
}

// Drawn from the flux of a drifting Maxwellian through a wall, into the domain.
Velocity velocity_from_wall(Random& random, int wall, const Velocity& thermal_speed,
                            const Velocity& drift = {});

}  // namespace sparsepic
