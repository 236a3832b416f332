#include "systems/output/snapshots/centring.hpp"

#include <Eigen/Geometry>

#include "engine/api/parallel.hpp"
#include "systems/numerics/spline_sum.hpp"

namespace sparsepic {

std::array<std::vector<double>, 3> centred_velocities(const Scene& scene, const Context& context,
                                                      const SpeciesInfo& species,
                                                      std::span<const std::size_t> rows) {
  const Mesh& mesh = context.mesh();
  std::vector<SplineSum> field;
  std::array<std::span<const double>, 3> position, velocity;
  std::array<std::vector<double>, 3> centred;
  for (int axis = 0; axis < 3; ++axis) {
    velocity[axis] = context.read(species, components::velocity, axis);
    centred[axis].resize(rows.size());
    if (axis >= mesh.dimension) continue;
    position[axis] = context.read(species, components::position, axis);
    field.push_back(field_sum(context, axis));
  }
  const double half_kick = species.charge / species.mass * scene.dt * static_cast<double>(species.every) / 4;
  parallel_ranges(rows.size(), 100.0 * mesh.grid_count(), [&](std::size_t first, std::size_t last) {
    std::vector<Evaluator> electric(scene.electric.begin(), scene.electric.end());
    std::vector<Evaluator> magnetic(scene.magnetic.begin(), scene.magnetic.end());
    for (std::size_t k = first; k < last; ++k) {
      Point point{0, 0, 0, context.clock().time()};
      std::array<double, 3> fraction{};
      for (int axis = 0; axis < mesh.dimension; ++axis) {
        point[axis] = mesh.coordinate(axis, position[axis][rows[k]]);
        fraction[axis] = position[axis][rows[k]] / mesh.finest_cells();
      }
      Eigen::Vector3d v, kick, turn;
      for (int axis = 0; axis < 3; ++axis) {
        kick[axis] = half_kick *
                     (electric[axis](point) + (axis < mesh.dimension ? field[axis].value_at(fraction) : 0));
        turn[axis] = half_kick * magnetic[axis](point);
        v[axis] = velocity[axis][rows[k]] + kick[axis];
      }
      const Eigen::Vector3d turned = v + 2 / (1 + turn.squaredNorm()) * (v + v.cross(turn)).cross(turn);
      for (int axis = 0; axis < 3; ++axis) centred[axis][k] = turned[axis] + kick[axis];
    }
  });
  return centred;
}

}  // namespace sparsepic
