#include "systems/load/resolution.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace sparsepic {
namespace {

// At these, leapfrog's frequency is off by 1% and the Boris rotation's by 7%.
constexpr double max_plasma_phase = 0.5;
constexpr double max_cyclotron_phase = 1;
// Beyond about this, a plasma heats until its Debye length catches up.
constexpr double max_debye_lengths_per_cell = std::numbers::pi;

// On a lattice over the box and the run.
double strongest_magnetic_field(const Scene& scene) {
  const int points = is_constant(scene.magnetic) ? 1 : 11;
  std::vector<Evaluator> components(scene.magnetic.begin(), scene.magnetic.end());
  const Point extent{scene.mesh.length[0], scene.mesh.length[1], scene.mesh.length[2],
                     scene.dt * static_cast<double>(scene.steps)};
  double strongest = 0;
  for (int index = 0; index < points * points * points * points; ++index) {
    Point point;
    for (int axis = 0, rest = index; axis < 4; ++axis, rest /= points)
      point[axis] = extent[axis] * (rest % points) / 10;
    const double strength = std::hypot(components[0](point), components[1](point), components[2](point));
    if (std::isfinite(strength)) strongest = std::max(strongest, strength);
  }
  return strongest;
}

}  // namespace

std::vector<std::string> resolution_warnings(const Scene& scene, const std::vector<ParticleSource>& sources) {
  std::vector<std::string> warnings;
  const double magnetic = strongest_magnetic_field(scene);
  double plasma_square = 0, fastest_square = 0;
  std::size_t fastest = 0;
  for (std::size_t s = 0; s < sources.size(); ++s) {
    const SpeciesSpec& spec = scene.species[s];
    if (spec.count == 0) continue;
    const double square = sources[s].peak_density * spec.charge * spec.charge / spec.mass;
    plasma_square += square;
    if (square > fastest_square) std::tie(fastest_square, fastest) = std::pair(square, s);
    const double cyclotron = std::abs(spec.charge) / spec.mass * magnetic;
    if (cyclotron * scene.dt > max_cyclotron_phase)
      warnings.push_back(fmt::format(
          "time.dt = {:.4g} is too long for the cyclotron frequency {:.3g} of '{}'; keep it below {:.3g}",
          scene.dt, cyclotron, spec.name, max_cyclotron_phase / cyclotron));
  }

  const double plasma = std::sqrt(plasma_square);
  if (plasma * scene.dt > max_plasma_phase)
    warnings.push_back(fmt::format(
        "time.dt = {:.4g} is too long for the peak plasma frequency {:.3g}{}; keep it below {:.3g}", scene.dt,
        plasma, plasma * scene.dt >= 2 ? ", and the run will be unstable" : "", max_plasma_phase / plasma));

  // The species that answers fastest does the shielding. A cold one is taken to be meant.
  if (fastest_square == 0 || sources[fastest].thermal_speed == 0) return warnings;
  const double debye = sources[fastest].thermal_speed / std::sqrt(fastest_square);
  double cell = 0;
  for (int axis = 0; axis < scene.mesh.dimension; ++axis)
    cell = std::max(cell, scene.mesh.finest_width(axis));
  if (cell > max_debye_lengths_per_cell * debye)
    warnings.push_back(
        fmt::format("the finest cell is {:.3g} times the Debye length {:.3g} of '{}', so the plasma will "
                    "heat; raise mesh.level to {}",
                    cell / debye, debye, scene.species[fastest].name,
                    scene.mesh.level + std::ceil(std::log2(cell / debye / max_debye_lengths_per_cell))));
  return warnings;
}

}  // namespace sparsepic
