// accuracy_probe SCENE [KEY=VALUE...] samples the solution at t = 0 where the scene's last species lies.
// It prints the best seconds for a step and the peak memory, and then rho and E for each of those particles.
#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "engine/platform/machine.hpp"
#include "engine/platform/stopwatch.hpp"
#include "engine/run/simulation.hpp"
#include "systems/numerics/density.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

std::vector<double> density_at_probes(World& world) {
  Task reader;
  reader.access.reads(components::charge);
  Density density;
  density.update(Context(world, reader));
  const SplineSum splines = density.splines();
  const Species& probes = world.species.back();
  std::vector<double> values(probes.count);
  for (std::size_t row = 0; row < probes.count; ++row) {
    std::array<double, 3> place{};
    for (int axis = 0; axis < world.mesh.dimension; ++axis)
      place[axis] = probes.column(components::position, axis)[row] / world.mesh.finest_cells();
    values[probes.id[row]] = splines.value_at(place);
  }
  return values;
}

void probe(const SceneSource& source) {
  Registry registry;
  register_builtin_systems(registry);
  Simulation simulation(source, registry, chosen_isa());
  simulation.load();
  simulation.start();
  const auto memory = peak_memory_bytes();  // before the samples add to it
  const std::vector<double> density = density_at_probes(simulation.world());
  const std::vector<std::vector<double>> field = simulation.particle_field();

  double seconds = std::numeric_limits<double>::infinity();
  for (std::int64_t step = 0; step < simulation.scene().steps; ++step) {
    const Stopwatch stopwatch;
    simulation.step();
    seconds = std::min(seconds, stopwatch.seconds());
  }
  fmt::print("{} {}\n", seconds, memory);
  for (std::size_t i = 0; i < density.size(); ++i) {
    fmt::print("{}", density[i]);
    for (const std::vector<double>& axis : field) fmt::print(" {}", axis[axis.size() - density.size() + i]);
    fmt::print("\n");
  }
}

}  // namespace
}  // namespace sparsepic

int main(int argc, char** argv) try {
  if (argc < 2) throw std::invalid_argument("usage: accuracy_probe SCENE [KEY=VALUE...]");
  sparsepic::probe(sparsepic::open_scene(argv[1], {argv + 2, argv + argc}));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
