#include "systems/shared/surfaces/emission.hpp"

#include <algorithm>
#include <cmath>

namespace sparsepic {

Velocity velocity_from_wall(Random& random, const BoxSide& side, const Velocity& thermal_speed,
                            const Velocity& drift) {
  Velocity velocity;
  for (int axis = 0; axis < 3; ++axis)
    velocity[axis] = axis == side.axis ? side.inwards() * random.crossing_speed(thermal_speed[axis],
                                                                                side.inwards() * drift[axis])
                                       : drift[axis] + thermal_speed[axis] * random.normal();
  return velocity;
}

// It is drawn for the wall that faces most nearly the same way, and then turned.
Velocity velocity_from_surface(Random& random, const Direction& normal, double thermal_speed) {
  const auto axis = static_cast<int>(
      std::ranges::max_element(normal, {}, [](double value) { return std::abs(value); }) - normal.begin());
  const BoxSide side{axis, normal[axis] < 0};
  const Velocity drawn = velocity_from_wall(random, side, {thermal_speed, thermal_speed, thermal_speed});
  Direction facing{};
  facing[axis] = side.inwards();
  const Direction between = moved(normal, facing, 1);
  return moved(moved(drawn, between, -dot(between, drawn) / (1 + dot(normal, facing))), normal,
               2 * dot(facing, drawn));
}

}  // namespace sparsepic
