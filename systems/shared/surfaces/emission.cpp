#include "systems/shared/surfaces/emission.hpp"

#include <algorithm>
#include <cmath>

namespace sparsepic {

Velocity velocity_from_wall(Random& random, int wall, const Velocity& thermal_speed, const Velocity& drift) {
  Velocity velocity;
  for (int axis = 0; axis < 3; ++axis)
    velocity[axis] = axis == wall / 2 ? inwards(wall) * random.crossing_speed(thermal_speed[axis],
                                                                              inwards(wall) * drift[axis])
                                      : drift[axis] + thermal_speed[axis] * random.normal();
  return velocity;
}

}  // namespace sparsepic
