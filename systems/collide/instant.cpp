#include "systems/collide/instant.hpp"

#include <algorithm>
#include <cmath>

namespace sparsepic {
namespace {

// Boris's rotation by half of the angle that t stands for.
Vector3 half_rotation(const Vector3& v, Vector3 t) {
  const double factor = 1 / (1 + std::sqrt(1 + t[0] * t[0] + t[1] * t[1] + t[2] * t[2]));
  for (double& part : t) part *= factor;
  return boris_rotation(v, t);
}

}  // namespace

Instant::Instant(const Chunk& particles, const Scene& scene, const LocalFields& fields, When when)
    : chunk(particles), scene_(scene), when_(when), velocity_(read_axes(chunk, components::velocity, 3)) {
  if (when == When::after_push) return;
  electric_ = LocalFields::electric(chunk);
  magnetic_ = fields.magnetic(chunk);
  go_back();
}

void Instant::go_back() {
  const double half_kick = half_kick_of(*chunk.species, scene_.dt);
  const std::size_t rows = padded_rows(chunk.count);
  for (int axis = 0; axis < 3; ++axis) {
    for (std::size_t row = 0; row < rows; ++row)
      centred_.rows[axis][row] = velocity_[axis][row] - half_kick * electric_[axis][row];
    velocity_[axis] = centred_.rows[axis].data();
  }
  for (std::size_t row = 0; magnetic_[0] != nullptr && row < rows; ++row) {
    const Vector3 turned = half_rotation(at_row(velocity_, row), at_row(magnetic_, row, -half_kick));
    for (int axis = 0; axis < 3; ++axis) centred_.rows[axis][row] = turned[axis];
  }
}

Vector3 Instant::finish_push(std::size_t row, const Vector3& velocity, double half_kick) const {
  Vector3 pushed =
      magnetic_[0] != nullptr ? half_rotation(velocity, at_row(magnetic_, row, half_kick)) : velocity;
  for (int axis = 0; axis < 3; ++axis) pushed[axis] += half_kick * electric_[axis][row];
  return pushed;
}

// The walls come later, and look after what has left between them.
Vector3 Instant::moved(Vector3 position, const Vector3& velocity, double time) const {
  const MeshShape& mesh = scene_.mesh;
  for (int axis = 0; axis < mesh.dimension; ++axis) {
    position[axis] += velocity[axis] * time / mesh.finest_width(axis);
    if (!mesh.has_walls(axis)) position[axis] = wrap_position(position[axis], mesh.finest_cells());
  }
  return position;
}

Vector3 Instant::position(std::size_t row) const {
  Vector3 place{};
  for (int axis = 0; axis < scene_.mesh.dimension; ++axis)
    place[axis] = chunk.read(components::position, axis)[row];
  if (when_ == When::after_push) return place;
  place = moved(place, at_row(read_axes(chunk, components::velocity, 3), row), -chunk.clock->drift());
  for (double& part : place) part = std::clamp(part, 0.0, scene_.mesh.highest_position());
  return place;
}

void Instant::set_velocity(std::size_t row, const Vector3& velocity) const {
  Vector3 stored = velocity;
  if (when_ == When::mid_push) {
    stored = finish_push(row, velocity, half_kick_of(*chunk.species, scene_.dt));
    const Vector3 place = moved(position(row), stored, chunk.clock->drift());
    for (int axis = 0; axis < scene_.mesh.dimension; ++axis)
      chunk.write(components::position, axis)[row] = place[axis];
  }
  for (int axis = 0; axis < 3; ++axis) chunk.write(components::velocity, axis)[row] = stored[axis];
}

// A species that is pushed at other times waits where it was made, until its own next push.
Newborn Instant::product(std::size_t row, std::size_t species, const Vector3& velocity) const {
  const SpeciesSpec& spec = scene_.species[species];
  if (when_ == When::after_push || spec.every != chunk.species->every)
    return {species, position(row), velocity};
  const double step = chunk.clock->drift();
  return {species, position(row), finish_push(row, velocity, spec.charge / spec.mass * step / 2), step};
}

}  // namespace sparsepic
