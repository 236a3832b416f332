#include "systems/collide/instant.hpp"

#include <algorithm>
#include <cmath>

namespace sparsepic {
namespace {

// Half of Boris's step, such that two of them make the whole one. Across B it has its own shorter kick, which
// halves the angle and keeps the E x B drift. `kick` and `t` are E and B times (q / m) dt / 2.
Vector3 half_push(Vector3 v, const Vector3& kick, Vector3 t) {
  const double square = t[0] * t[0] + t[1] * t[1] + t[2] * t[2], factor = 1 / (1 + std::sqrt(1 + square));
  // What the kick along B lacks, over t: (1/2 - factor) / square, in a form that holds at B = 0.
  const double along = (kick[0] * t[0] + kick[1] * t[1] + kick[2] * t[2]) * factor * factor / 2;
  Vector3 quarter;
  for (int axis = 0; axis < 3; ++axis) {
    quarter[axis] = factor * kick[axis] + along * t[axis];
    v[axis] += quarter[axis];
    t[axis] *= factor;
  }
  v = boris_rotation(v, t);
  for (int axis = 0; axis < 3; ++axis) v[axis] += quarter[axis];
  return v;
}

}  // namespace

Instant::Instant(const Chunk& particles, const Scene& scene, const LocalFields& fields, When when)
    : chunk(particles), scene_(scene), when_(when), velocity_(read_axes(chunk, components::velocity, 3)) {
  if (when == When::mid_push) go_back(fields);
}

void Instant::go_back(const LocalFields& fields) {
  electric_ = LocalFields::electric(chunk);
  magnetic_ = fields.magnetic(chunk);
  const double half_kick = half_kick_of(*chunk.species, scene_.dt);
  const std::size_t rows = padded_rows(chunk.count);
  for (int axis = 0; magnetic_[0] == nullptr && axis < 3; ++axis)
    for (std::size_t row = 0; row < rows; ++row)
      centred_.rows[axis][row] = velocity_[axis][row] - half_kick * electric_[axis][row];
  for (std::size_t row = 0; magnetic_[0] != nullptr && row < rows; ++row) {
    const Vector3 centred = pushed_halfway(row, at_row(velocity_, row), -half_kick);
    for (int axis = 0; axis < 3; ++axis) centred_.rows[axis][row] = centred[axis];
  }
  velocity_ = centred_.axes();
}

Vector3 Instant::pushed_halfway(std::size_t row, const Vector3& velocity, double half_kick) const {
  return half_push(velocity, at_row(electric_, row, half_kick),
                   magnetic_[0] != nullptr ? at_row(magnetic_, row, half_kick) : Vector3{});
}

// The walls come later, and look after what has left between them.
Motion Instant::moved(Motion motion, double time) const {
  const MeshShape& mesh = scene_.mesh;
  motion = mesh.geometry().drifted(motion, time);
  for (int axis = 0; axis < mesh.dimension; ++axis)
    motion.position[axis] = mesh.along(axis).wrapped(motion.position[axis]);
  return motion;
}

Vector3 Instant::position(std::size_t row) const {
  Vector3 place{};
  for (int axis = 0; axis < scene_.mesh.dimension; ++axis)
    place[axis] = chunk.read(components::position, axis)[row];
  if (when_ == When::after_push) return place;
  place =
      moved({place, at_row(read_axes(chunk, components::velocity, 3), row)}, -chunk.clock->drift()).position;
  for (int axis = 0; axis < 3; ++axis) place[axis] = scene_.mesh.along(axis).confined(place[axis]);
  return place;
}

void Instant::push_again(std::size_t row, const Vector3& velocity) const {
  const Vector3 pushed = pushed_halfway(row, velocity, half_kick_of(*chunk.species, scene_.dt));
  const Motion end = moved({position(row), pushed}, chunk.clock->drift());
  for (int axis = 0; axis < 3; ++axis) {
    chunk.write(components::velocity, axis)[row] = end.velocity[axis];
    if (axis < scene_.mesh.dimension) chunk.write(components::position, axis)[row] = end.position[axis];
  }
}

void Instant::set_velocity(std::size_t row, const Vector3& velocity) const {
  if (when_ == When::mid_push) return push_again(row, velocity);
  for (int axis = 0; axis < 3; ++axis) chunk.write(components::velocity, axis)[row] = velocity[axis];
}

// A species that is pushed at other times waits where it was made, until its own next push.
Newborn Instant::product(std::size_t row, std::size_t species, const Vector3& velocity) const {
  const SpeciesSpec& spec = scene_.species[species];
  if (when_ == When::after_push || spec.every != chunk.species->every)
    return {species, position(row), velocity};
  const double step = chunk.clock->drift();
  return {species, position(row), pushed_halfway(row, velocity, spec.charge / spec.mass * step / 2), step};
}

}  // namespace sparsepic
