// The step's table of impacts. The walls phase writes it, and tallies, spectra and charging all read it.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "engine/api/task.hpp"

namespace sparsepic {

// A particle that a surface has absorbed.
struct Impact {
  int surface = 0;  // its index in Surfaces::all
  std::size_t species = 0;
  std::array<double, 3> position{};  // in finest cells, within the domain and just outside any body
  std::array<double, 3> velocity{};
  std::array<double, 3> normal{};  // a unit vector into the plasma, or 0 if it was born inside the body
  double weight = 0;               // in physical particles
  double energy = 0;               // of one of them, in the scene's units of mass and speed
  std::int64_t span = 1;           // the steps that the push which caused it has covered
};

// Between a velocity and a normal, in degrees from 0 to 90.
inline double angle_of_incidence(const std::array<double, 3>& velocity, const std::array<double, 3>& normal) {
  const double along = velocity[0] * normal[0] + velocity[1] * normal[1] + velocity[2] * normal[2];
  const double across = std::hypot(velocity[0] - along * normal[0], velocity[1] - along * normal[1],
                                   velocity[2] - along * normal[2]);
  return std::atan2(across, std::abs(along)) * 180 / std::numbers::pi;
}

namespace components {

// This rank's in this step, those of a slow species' push included.
inline constexpr RecordList<Impact> impacts{"impacts"};

}  // namespace components

// Calls visit(surface, position, charge) for the charge that each particle of this rank has brought to a
// surface in this step, and with the opposite sign for each that has left one. The task declares
// reads_if_present(impacts) and reads(position).
template <class Visit>
void for_each_charge_taken_up(const Context& context, const Visit& visit) {
  const std::vector<SpeciesInfo> species = context.species();
  for (const Impact& impact : context.read(components::impacts))
    visit(impact.surface, impact.position, species[impact.species].charge * impact.weight);
  for (const BirthRecord& birth : context.births())
    if (birth.surface >= 0) visit(birth.surface, birth.start, -species[birth.species].charge * birth.weight);
}

}  // namespace sparsepic
