#include "systems/load/resolution.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

#include "engine/mesh/cover.hpp"
#include "systems/units/si_units.hpp"

namespace sparsepic {
namespace {

// At these, leapfrog's frequency is off by 1% and the Boris rotation's by 7%.
constexpr double max_plasma_phase = 0.5;
constexpr double max_cyclotron_phase = 1;
// Beyond about this, a plasma heats until its Debye length catches up.
constexpr double max_debye_lengths_per_cell = std::numbers::pi;

// On a lattice over the domain and the run.
double strongest_magnetic_field(const Scene& scene) {
  const int points = is_constant(scene.magnetic) ? 1 : 11;
  std::vector<Evaluator> components(scene.magnetic.begin(), scene.magnetic.end());
  const Point extent{scene.mesh.length[0], scene.mesh.length[1], scene.mesh.length[2],
                     scene.dt * static_cast<double>(scene.steps)};
  double strongest = 0;
  for (int index = 0; index < points * points * points * points; ++index) {
    Point point;
    for (int axis = 0, rest = index; axis < 4; ++axis, rest /= points)
      point[axis] = (axis < 3 ? scene.mesh.origin[axis] : 0) + extent[axis] * (rest % points) / 10;
    const double strength = std::hypot(components[0](point), components[1](point), components[2](point));
    if (std::isfinite(strength)) strongest = std::max(strongest, strength);
  }
  return strongest;
}

// To three digits, so that a limit still holds as it is printed.
double rounded_down(double limit) {
  const double unit = std::pow(10, std::floor(std::log10(limit)) - 2);
  return unit > 0 ? std::floor(limit / unit * (1 + 1e-12)) * unit : 0;
}

// How to make the finest cell smaller by this factor, within the limits on a mesh.
std::string refinement_advice(const MeshShape& mesh, int axis, double factor) {
  if (mesh.any_levels)
    return fmt::format("raise the finest level along {} to {}", "xyz"[axis],
                       mesh.finest_levels()[axis] + std::ceil(std::log2(factor)));
  const double level = mesh.level + std::ceil(std::log2(factor));
  const int finest = mesh.method == Method::full && mesh.dimension > 1 ? max_layer_bits / mesh.dimension
                                                                       : max_mesh_level(mesh.dimension);
  if (level > finest)
    return fmt::format(
        "no mesh.level up to the limit of {} is fine enough, so shorten the longest sides of "
        "domain.length to {:.3g}, or make the species warmer or less dense",
        finest,
        rounded_down(*std::max_element(mesh.length.begin(), mesh.length.begin() + mesh.dimension) / factor));
  const int min_level = (max_layer_bits - static_cast<int>(level)) / std::max(mesh.dimension - 1, 1);
  if (mesh.dimension > 1 && mesh.method != Method::full && mesh.min_level > min_level)
    return fmt::format("raise mesh.level to {} and lower mesh.min_level to {}", level, min_level);
  return fmt::format("raise mesh.level to {}", level);
}

}  // namespace

std::vector<std::string> resolution_warnings(const Scene& scene, const std::vector<ParticleSource>& sources) {
  std::vector<std::string> warnings;
  const double magnetic = strongest_magnetic_field(scene);
  const std::string seconds = si_suffix(scene, "s"), rate = si_suffix(scene, "rad/s");
  double plasma_square = 0, fastest_square = 0;
  std::size_t fastest = 0;
  for (std::size_t s = 0; s < sources.size(); ++s) {
    const SpeciesSpec& spec = scene.species[s];
    if (spec.count == 0) continue;
    const double square =
        sources[s].peak_density * spec.charge * spec.charge / spec.mass / scene.mesh.permittivity;
    plasma_square += square;
    if (square > fastest_square) std::tie(fastest_square, fastest) = std::pair(square, s);
    const double cyclotron = std::abs(spec.charge) / spec.mass * magnetic;
    if (cyclotron * scene.dt > max_cyclotron_phase)
      warnings.push_back(
          fmt::format("time.dt = {:.4g}{} is too long for the cyclotron frequency {:.3g}{} of '{}'; keep it "
                      "below {:.3g}{}",
                      scene.dt, seconds, cyclotron, rate, spec.name,
                      rounded_down(max_cyclotron_phase / cyclotron), seconds));
  }

  const double plasma = std::sqrt(plasma_square);
  if (plasma * scene.dt > max_plasma_phase)
    warnings.push_back(fmt::format(
        "time.dt = {:.4g}{} is too long for the peak plasma frequency {:.3g}{}{}; keep it below {:.3g}{}",
        scene.dt, seconds, plasma, rate, plasma * scene.dt >= 2 ? ", and the run will be unstable" : "",
        rounded_down(max_plasma_phase / plasma), seconds));

  // The species that answers fastest does the shielding. A cold one is taken to be meant.
  if (fastest_square == 0 || sources[fastest].thermal_speed == 0) return warnings;
  const double debye = sources[fastest].thermal_speed / std::sqrt(fastest_square);
  double cell = 0;
  int widest = 0;
  for (int axis = 0; axis < scene.mesh.dimension; ++axis) {
    const int level = scene.mesh.finest_levels()[axis];  // at level 0, nothing varies along the axis
    const double width = std::ldexp(scene.mesh.length[axis], -level);
    if (level > 0 && width > cell) std::tie(cell, widest) = std::pair(width, axis);
  }
  if (cell > max_debye_lengths_per_cell * debye)
    warnings.push_back(
        fmt::format("the finest cell is {:.3g} times the Debye length {:.3g}{} of '{}', so the plasma will "
                    "heat; {}",
                    cell / debye, debye, si_suffix(scene, "m"), scene.species[fastest].name,
                    refinement_advice(scene.mesh, widest, cell / debye / max_debye_lengths_per_cell)));
  return warnings;
}

}  // namespace sparsepic
