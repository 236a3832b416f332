#include "systems/device/emission.hpp"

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

void fly_inside(const MeshShape& mesh, Newborn& particle, double time) {
  for (int axis = 0; axis < mesh.dimension; ++axis) {
    particle.position[axis] += particle.velocity[axis] * time / mesh.finest_width(axis);
    if (mesh.has_walls(axis) && fold_between_walls(mesh, particle.position[axis]))
      particle.velocity[axis] *= -1;
  }
}

bool fold_between_walls(const MeshShape& mesh, double& position) {
  const double cells = mesh.finest_cells();
  const double unfolded =
      std::abs(position) < 2 * cells ? std::abs(position) : std::fmod(std::abs(position), 2 * cells);
  const bool reversed = (position < 0) != (unfolded > cells);
  position = std::min(unfolded > cells ? 2 * cells - unfolded : unfolded, mesh.highest_position());
  return reversed;
}

}  // namespace sparsepic
