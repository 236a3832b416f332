#include "systems/load/resolution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "systems/shared/limits/plasma_limits.hpp"

namespace sparsepic {
namespace {

// At this, the Boris rotation's frequency is off by 7%.
constexpr double max_cyclotron_phase = 1;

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

}  // namespace

std::vector<std::string> resolution_warnings(const Scene& scene, const std::vector<ParticleSource>& sources) {
  std::vector<std::string> warnings;
  const auto add = [&](const std::optional<std::string>& warning) {
    if (warning) warnings.push_back(*warning);
  };
  const double magnetic = strongest_magnetic_field(scene);
  std::vector<PlasmaPeak> peaks;
  for (std::size_t s = 0; s < sources.size(); ++s) {
    const SpeciesSpec& spec = scene.species[s];
    peaks.push_back({spec.count > 0 ? sources[s].peak_density : 0, sources[s].thermal_speed});
    const double cyclotron = std::abs(spec.charge) / spec.mass * magnetic;
    if (scene.weight_of(spec) > 0 || spec.count > 0)
      add(step_warning(scene, spec.every, "the cyclotron frequency", cyclotron,
                       fmt::format(" of '{}'", spec.name), max_cyclotron_phase));
  }
  add(plasma_frequency_warning(scene, peaks));
  add(debye_length_warning(scene, peaks));
  add(slope_heating_warning(scene, peaks, scene.mesh));
  return warnings;
}

}  // namespace sparsepic
