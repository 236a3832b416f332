// The plug-in's systems that the scenes in pairs choose from, and one that kills a run at a given step.
#include <cmath>
#include <csignal>
#include <cstdio>
#include <sparsepic/plugin.hpp>

namespace {

using namespace sparsepic;
using components::electric, components::magnetic, components::position, components::weight;

// Supplies a uniform E and B, of which the scene's [external] knows nothing.
void install_field(Setup& setup) {
  const auto numbers = [&](const char* key) {
    const auto given = setup.options.vector(key, setup.scene.variables(false));
    return std::array{given[0].value(), given[1].value(), given[2].value()};
  };
  const auto e = numbers("electric"), b = numbers("magnetic");
  const int dimension = setup.mesh.dimension;
  Access access = Access().reads_previous(position).writes(magnetic);
  for (int axis = 0; axis < 3; ++axis)
    axis < dimension ? access.updates(electric, axis) : access.writes(electric, axis);
  setup.add_particle_task("", access, [=](const Chunk& chunk) {
    for (int axis = 0; axis < 3; ++axis) {
      for (double& value : chunk.write(magnetic, axis)) value = b[axis];
      for (double& value : chunk.write(electric, axis)) value = e[axis] + (axis < dimension ? value : 0);
    }
  });
}

std::vector<Tally> add_tallies_with_columns(Setup& setup, const std::string& name) {
  std::vector<Tally> tallies;
  for (const SpeciesSpec& species : setup.scene.species) {
    const Tally tally = tallies.emplace_back(setup.add_tally(tallies.size(), name));
    setup.add_history_column(species.name + "_" + name, {},
                             [=](const Context& context) { return context.total(tally); });
  }
  return tallies;
}

// Looks at the particles between the push and the events. NAME_outside counts those that the push has taken
// past a wall, and ions_seen is the number of ions that a row of the history finds there.
void install_watcher(Setup& setup) {
  const std::vector<Tally> outside = add_tallies_with_columns(setup, "outside");
  const Access access = Access().reads_before_events(position).reads(weight);
  setup.add_particle_task("", access, [outside, &mesh = setup.mesh](const Chunk& chunk) {
    for (int axis = 0; axis < mesh.dimension; ++axis) {
      const auto x = chunk.read(position, axis);
      for (std::size_t row = 0; mesh.has_walls(axis) && row < chunk.count; ++row)
        if (x[row] < 0 || x[row] > mesh.finest_cells()) chunk.tally(outside[chunk.species->index], row);
    }
  });
  setup.add_history_sum("ions_seen", access, [](const Chunk& chunk) {
    double number = 0;
    for (std::size_t row = 0; chunk.species->name == "ions" && row < chunk.count; ++row)
      number += chunk.weight_of(row);
    return number;
  });
}

// Removes particles at a steady rate.
void install_decay(Setup& setup) {
  const double lifetime = setup.options.required("lifetime").real(Range::positive);
  const RandomStream stream = setup.random_stream("decay");
  const std::vector<Tally> decayed = add_tallies_with_columns(setup, "decayed");
  setup.add_particle_task("", Access().removes_particles(), [=](const Chunk& chunk) {
    const double chance = -std::expm1(-chunk.clock->drift() / lifetime);
    for (std::size_t row = 0; row < chunk.count; ++row)
      if (chunk.random(stream, row).uniform() < chance) chunk.remove(row, decayed[chunk.species->index]);
  });
}

// Kills the process within a step. It uses up the working folder's file `fuse`, so that a resume survives.
void install_kill(Setup& setup) {
  const std::int64_t step = setup.options.required("step").integer(0, 1'000'000);
  setup.add_task("", {}, [=](const Context& context) {
    if (context.clock().step >= step && std::remove("fuse") == 0) std::raise(SIGKILL);
  });
}

}  // namespace

SPARSEPIC_PLUGIN(registry) {
  const auto add = [&](const char* phase, const char* name, void (*install)(Setup&)) {
    registry.add({.phase = phase,
                  .name = name,
                  .summary = "serves the tests of features in pairs",
                  .install = install,
                  .features = with_devices | with_subcycling | with_auto_grids | with_slope_field});
  };
  add("external", "field", install_field);
  add("extra", "watcher", install_watcher);
  add("extra", "decay", install_decay);
  add("extra", "kill", install_kill);
}
