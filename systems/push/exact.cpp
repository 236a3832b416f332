#include <cmath>

#include "engine/api/errors.hpp"
#include "engine/api/not_finite.hpp"
#include "systems/shared/motion/boris.hpp"
#include "systems/shared/motion/local_fields.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

// 1 - sin(x) / x, without the cancellation near 0.
double sinc_deficit(double x) {
  const double square = x * x;
  return square < 1e-3 ? square / 6 * (1 - square / 20 * (1 - square / 42)) : 1 - std::sin(x) / x;
}

// Solves dv/dt = a + omega v x b over a step, with a = (q / m) E held at its value at the particle. Each
// vector splits into itself, its cross product with the unit vector b, and that product taken twice.
class Gyration {
 public:
  Gyration(const Vector3& magnetic, const SpeciesInfo& species, const Clock& clock)
      : kick_(clock.kick(species)), drift_(clock.drift()) {
    const double strength = std::hypot(magnetic[0], magnetic[1], magnetic[2]);
    const double omega = species.charge / species.mass * strength;
    const double angle = omega * kick_;
    if (angle == 0) return;
    for (int axis = 0; axis < 3; ++axis) direction_[axis] = magnetic[axis] / strength;
    sine_ = std::sin(angle);
    versine_ = 2 * std::pow(std::sin(angle / 2), 2);
    field_once_ = versine_ / omega;
    field_twice_ = kick_ * sinc_deficit(angle);
    chord_deficit_ = sinc_deficit(omega * drift_ / 2);
    field_drift_ = chord_deficit_ / omega;
  }

  // Returns the displacement: the integral of v over a step centred on the new velocity.
  Vector3 advance(Vector3& v, const Vector3& a) const {
    const Vector3 v1 = turned(v), v2 = turned(v1), a1 = turned(a), a2 = turned(a1);
    for (int k = 0; k < 3; ++k)
      v[k] += sine_ * v1[k] + versine_ * v2[k] + kick_ * a[k] + field_once_ * a1[k] + field_twice_ * a2[k];
    Vector3 moved = turned(turned(v));
    for (int k = 0; k < 3; ++k) moved[k] = drift_ * (v[k] + chord_deficit_ * moved[k] + field_drift_ * a1[k]);
    return moved;
  }

 private:
  Vector3 turned(const Vector3& u) const {
    const Vector3& b = direction_;
    return {u[1] * b[2] - u[2] * b[1], u[2] * b[0] - u[0] * b[2], u[0] * b[1] - u[1] * b[0]};
  }

  double kick_, drift_;
  Vector3 direction_{};
  double sine_ = 0, versine_ = 0, field_once_ = 0, field_twice_ = 0, chord_deficit_ = 0, field_drift_ = 0;
};

void push_exactly(const Scene& scene, const Chunk& chunk) {
  const DomainGeometry geometry = scene.mesh.geometry();
  const SpeciesInfo& species = *chunk.species;
  const Gyration gyration({scene.magnetic[0].value(), scene.magnetic[1].value(), scene.magnetic[2].value()},
                          species, *chunk.clock);
  const WriteAxes position = write_axes(chunk, components::position, geometry.dimension);
  const WriteAxes velocity = write_axes(chunk, components::velocity, 3);
  const ReadAxes field = read_axes(chunk, components::electric, 3);
  for (std::size_t i = 0; i < chunk.count; ++i) {
    Vector3 x{}, v, a;
    for (int k = 0; k < 3; ++k) {
      if (k < geometry.dimension) x[k] = position[k][i];
      v[k] = velocity[k][i];
      a[k] = field[k] != nullptr ? species.charge / species.mass * field[k][i] : 0;
    }
    const Vector3 moved = gyration.advance(v, a);
    const Motion end = geometry.displaced({x, v}, moved);
    for (int k = 0; k < 3; ++k) {
      if (!std::isfinite(v[k])) refuse_not_finite(chunk.clock->step, species.name);
      velocity[k][i] = end.velocity[k];
      if (k < geometry.dimension) position[k][i] = end.position[k];
    }
  }
}

void install_exact_push(Setup& setup) {
  const Scene& scene = setup.scene;
  if (!is_constant(scene.magnetic))
    throw InputError("systems.push = \"exact\" needs a uniform, steady external.magnetic; use \"boris\"");
  if (has_magnetic_column(setup))
    throw InputError(
        "systems.push = \"exact\" needs a uniform, steady B, but a system writes 'magnetic'; use \"boris\"");
  const auto redoes_push = [](const Task& task) {
    return task.system == "collide" && task.access.changes(components::position);
  };
  if (!std::ranges::all_of(scene.magnetic, &Expression::is_zero) &&
      std::ranges::any_of(setup.plan().tasks, redoes_push))
    throw InputError(
        "collisions with when = \"mid-push\" follow Boris's orbits, and so do not work with systems.push = "
        "\"exact\" in a magnetic field; use \"boris\", or \"after-push\"");
  Access access = Access().updates(components::velocity).reads_if_present(components::electric, 2);
  if (scene.mesh.dimension == 1) access.reads_if_present(components::electric, 1);
  for (int axis = 0; axis < scene.mesh.dimension; ++axis)
    access.updates(components::position, axis).reads(components::electric, axis);
  setup.add_particle_task("", access, [&scene](const Chunk& chunk) { push_exactly(scene, chunk); });
}

}  // namespace

void register_exact_push(Registry& registry) {
  registry.add({"push", "exact", "leapfrog whose orbits in uniform E and B are exact at any step",
                [](Setup& setup) { setup.install_last(install_exact_push); }});
}

}  // namespace sparsepic
