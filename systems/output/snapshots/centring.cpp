#include "systems/output/snapshots/centring.hpp"

#include <Eigen/Geometry>

#include "engine/api/parallel.hpp"
#include "engine/api/plan.hpp"
#include "systems/output/snapshots/field_at_points.hpp"

namespace sparsepic {

// The scene's own fields are installed after this, so whatever adds to the mesh's field by now is a plug-in.
void warn_of_unknown_fields(Setup& setup) {
  const bool found = setup.plan().has_use([&](const Use& use) {
    const bool adds_to_e = use.mode == Mode::update || use.part >= setup.mesh.dimension;
    return use.changes() && (use.component.name == components::magnetic.name ||
                             (use.component.name == components::electric.name && adds_to_e));
  });
  if (found)
    setup.warn(
        "output.momenta = \"centred\" takes its half step in the mesh's field and that of [external], "
        "without "
        "the field that a plug-in adds; \"staggered\" writes the momenta as they are");
}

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
  parallel_ranges(rows.size(), 30 + 10.0 * mesh.grid_count(), [&](std::size_t first, std::size_t last) {
    std::vector<Evaluator> electric(scene.electric.begin(), scene.electric.end());
    std::vector<Evaluator> magnetic(scene.magnetic.begin(), scene.magnetic.end());
    PointAxes cells{}, fractions{}, staggered{}, plasma{};
    for (std::size_t start = first; start < last; start += points_at_once) {
      const std::size_t count = std::min(points_at_once, last - start);
      // The rows lie far apart, and a short loop lets the processor fetch many at once.
      const auto fetch = [&](std::span<const double> column, auto& values) {
        for (std::size_t k = 0; k < count; ++k) values[k] = column[rows[start + k]];
      };
      for (int axis = 0; axis < 3; ++axis) {
        fetch(velocity[axis], staggered[axis]);
        if (axis >= mesh.dimension) continue;
        fetch(position[axis], cells[axis]);
        for (std::size_t k = 0; k < count; ++k)
          fractions[axis][k] = mesh.along(axis).fraction(cells[axis][k]);
      }
      field_at_points(field, fractions, count, plasma);
      Point point{0, 0, 0, context.clock().time()};
      for (std::size_t k = 0; k < count; ++k) {
        for (int axis = 0; axis < mesh.dimension; ++axis) point[axis] = mesh.coordinate(axis, cells[axis][k]);
        Eigen::Vector3d v, kick, turn;
        for (int axis = 0; axis < 3; ++axis) {
          kick[axis] = half_kick * (electric[axis](point) + plasma[axis][k]);
          turn[axis] = half_kick * magnetic[axis](point);
          v[axis] = staggered[axis][k] + kick[axis];
        }
        const Eigen::Vector3d turned = v + 2 / (1 + turn.squaredNorm()) * (v + v.cross(turn)).cross(turn);
        for (int axis = 0; axis < 3; ++axis) centred[axis][start + k] = turned[axis] + kick[axis];
      }
    }
  });
  return centred;
}

}  // namespace sparsepic
