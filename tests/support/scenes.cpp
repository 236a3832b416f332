#include "tests/support/scenes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <limits>

#include "engine/api/errors.hpp"
#include "systems/step.hpp"
#include "tests/support/temp_folder.hpp"

namespace sparsepic::testing {

Registry builtin_registry() {
  Registry registry;
  register_builtin_systems(registry);
  return registry;
}

std::unique_ptr<Simulation> make_simulation(const Overrides& overrides, const Registry& registry, Isa isa) {
  const char* text = R"(
[domain]
length = [3, 2]
[mesh]
level = 4
[time]
dt = 0.1
steps = 10
[species.e]
particles = 100
[output]
history_every = 0
)";
  return std::make_unique<Simulation>(SceneSource{text, "small.toml", overrides}, registry, isa);
}

std::string scene_error(const Overrides& overrides, const Registry& registry) {
  try {
    make_simulation(overrides, registry);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

std::unique_ptr<Simulation> load_particles(const std::vector<Particle>& particles, Overrides overrides,
                                           const Registry& registry, Isa isa) {
  std::string text = "x,y,z,vx,vy,vz,weight\n";
  for (const Particle& p : particles)
    text += fmt::format("{},{},{}\n", fmt::join(p.position, ","), fmt::join(p.velocity, ","), p.weight);
  TempFolder folder;
  overrides.push_back("species.e.file=" + folder.write("particles.csv", text).string());
  auto simulation = make_simulation(overrides, registry, isa);
  simulation->load();
  return simulation;
}

std::vector<Particle> particles_of(Simulation& simulation, std::size_t species) {
  const Mesh& mesh = simulation.world().mesh;
  const Species& table = simulation.world().species[species];
  std::vector<Particle> particles(table.count, {.weight = -1});
  for (std::size_t row = 0; row < table.count; ++row) {
    Particle& particle = particles.at(table.id[row]);
    for (int axis = 0; axis < mesh.dimension; ++axis)
      particle.position[axis] = table.column(components::position, axis)[row] * mesh.finest_width(axis);
    for (int axis = 0; axis < 3; ++axis)
      particle.velocity[axis] = table.column(components::velocity, axis)[row];
    const Buffer<double>& weight = table.column(components::weight);
    particle.weight = table.weight_scale * (weight ? weight[row] : 1);
  }
  return particles;
}

double largest_difference(const Field& a, const Field& b) {
  double largest = 0;
  for (std::size_t axis = 0; axis < a.size(); ++axis)
    for (std::size_t i = 0; i < a[axis].size(); ++i) {
      const double difference = std::abs(a[axis][i] - b.at(axis).at(i));
      largest =
          std::isnan(difference) ? std::numeric_limits<double>::infinity() : std::max(largest, difference);
    }
  return largest;
}

}  // namespace sparsepic::testing
