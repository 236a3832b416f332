#include "systems/average/quantities.hpp"

#include <map>

#include "engine/api/errors.hpp"
#include "systems/shared/motion/boris.hpp"

namespace sparsepic {
namespace {

void number_of(const CentredChunk& chunk, double* amount) {
  std::copy_n(chunk.number.data(), chunk.rows, amount);
}

template <int Axis>
void flux_of(const CentredChunk& chunk, double* amount) {
  for (std::size_t row = 0; row < chunk.rows; ++row)
    amount[row] = chunk.velocity[Axis][row] * chunk.number[row];
}

void speed_squared_of(const CentredChunk& chunk, double* amount) {
  for (std::size_t row = 0; row < chunk.rows; ++row) amount[row] = chunk.square[row] * chunk.number[row];
}

void power_of(const CentredChunk& chunk, double* amount) {
  std::fill_n(amount, chunk.rows, 0.0);
  for (int axis = 0; axis < 3; ++axis)
    for (std::size_t row = 0; row < chunk.rows; ++row)
      amount[row] +=
          chunk.charge * (chunk.velocity[axis][row] * chunk.number[row]) * chunk.electric[axis][row];
}

const std::map<std::string, ParticleQuantity> particle_quantities{{"number", number_of},
                                                                  {"flux_x", flux_of<0>},
                                                                  {"flux_y", flux_of<1>},
                                                                  {"flux_z", flux_of<2>},
                                                                  {"speed_squared", speed_squared_of},
                                                                  {"power", power_of}};

const std::map<std::string, Array<double>> grid_quantities{{"potential", components::potential},
                                                           {"field", components::field}};

template <class Quantity>
const Quantity& quantity_in(const std::map<std::string, Quantity>& known, const std::string& name) {
  if (!known.contains(name)) throw InputError("a diagnostic asks for '" + name + "', which is no quantity");
  return known.at(name);
}

// To the mean of the velocities before and after Boris's rotation. Otherwise a drift across B would seem to
// have a part along E, and to draw power.
void turn_halfway(std::size_t count, double kick, const ReadAxes& magnetic,
                  std::array<CentredChunk::Values, 3>& velocity) {
  for (std::size_t row = 0; row < count; ++row) {
    std::array<double, 3> t{}, v{};
    for (int axis = 0; axis < 3; ++axis) {
      t[axis] = kick * magnetic[axis][row];
      v[axis] = velocity[axis][row];
    }
    const double along = v[0] * t[0] + v[1] * t[1] + v[2] * t[2],
                 norm = 1 + t[0] * t[0] + t[1] * t[1] + t[2] * t[2];
    for (int axis = 0; axis < 3; ++axis) {
      const int next = (axis + 1) % 3, last = (axis + 2) % 3;
      velocity[axis][row] = (v[axis] + v[next] * t[last] - v[last] * t[next] + along * t[axis]) / norm;
    }
  }
}

}  // namespace

// Half a kick takes the velocity to the time of the position.
CentredChunk::CentredChunk(const Chunk& chunk, const LocalFields& fields)
    : rows(padded_rows(chunk.count)), charge(chunk.species->charge), electric(LocalFields::electric(chunk)) {
  const double kick = half_kick_of(*chunk.species, chunk.clock->dt), scale = chunk.species->weight_scale;
  const double* const weight = chunk.read(components::weight).data();
  for (std::size_t row = 0; row < rows; ++row) {
    number[row] = scale * weight[row];
    square[row] = 0;
  }
  for (int axis = 0; axis < 3; ++axis) {
    const double *before = chunk.read(components::velocity, axis).data(), *field = electric[axis];
    for (std::size_t row = 0; row < rows; ++row) {
      velocity[axis][row] = before[row] + kick * field[row];
      square[row] += velocity[axis][row] * velocity[axis][row];
    }
  }
  if (const ReadAxes magnetic = fields.magnetic(chunk); magnetic[0] != nullptr)
    turn_halfway(chunk.count, kick, magnetic, velocity);
}

ParticleQuantity particle_quantity(const std::string& name) { return quantity_in(particle_quantities, name); }
const Array<double>& grid_quantity(const std::string& name) { return quantity_in(grid_quantities, name); }

}  // namespace sparsepic
