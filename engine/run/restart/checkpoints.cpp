#include "engine/run/restart/checkpoints.hpp"

#include <fmt/format.h>

#include <charconv>

#include "engine/api/errors.hpp"
#include "engine/io/file.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/run/restart/same_physics.hpp"

namespace sparsepic {
namespace {

std::string checkpoint_name(std::int64_t step) {
  return fmt::format("checkpoints/step_{:06}.checkpoint", step);
}

void require_fit(const RunState& earlier, const RunState& now, const Scene& scene, const std::string& origin,
                 std::vector<std::string>& warnings) {
  require_same_physics(earlier.scene, origin, now.scene, false);
  require_same_inputs(earlier.inputs, now.inputs, warnings);
  if (scene.steps < earlier.step)
    throw InputError(fmt::format("cannot resume: time.end or time.steps gives {} steps, but {} is at step {}",
                                 scene.steps, origin, earlier.step));
}

// Whether the checkpoint comes after a fork that a run of the scene's length would not have taken.
bool has_left_the_way(const RunState& earlier, const Scene& scene) {
  return earlier.grids.fork && earlier.grids.fork->last_step != scene.steps;
}

}  // namespace

CheckpointNames find_checkpoints(const std::filesystem::path& folder) {
  CheckpointNames found;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder / "checkpoints", error)) {
    const std::string name = "checkpoints/" + entry.path().filename().string();
    std::int64_t step = 0;
    std::from_chars(name.data() + name.find('_') + 1, name.data() + name.size(), step);
    if (name == checkpoint_name(step)) found[step] = name;
  }
  return found;
}

void save_checkpoint(Simulation& simulation, RunState state, OutputFolder* folder) {
  state.is_open = simulation.world().is_open;
  state.grids = simulation.grids().record;
  const auto write_to = [&](const std::filesystem::path& path) {
    write_checkpoint(path, state, simulation.world().species, simulation.plan().added_columns,
                     simulation.stepper().lasting_arrays());
  };
  if (folder == nullptr) return write_to({});
  // The output so far must outlast a power cut, since a resume will not write it again.
  state.lines = folder->sync();
  folder->write_with(checkpoint_name(state.step), write_to);
  folder->sync();
  prune_checkpoints(*folder, state);
}

void prune_checkpoints(OutputFolder& folder, const RunState& newest) {
  int kept = 0;
  for (const auto& [taken_at, name] : find_checkpoints(folder.path())) {
    const bool is_fork = newest.grids.fork && taken_at == newest.grids.fork->step;
    if (taken_at > newest.step || (++kept > 2 && !is_fork)) folder.remove(name);
  }
}

std::optional<RunState> restore_checkpoint(Simulation& simulation, const RunState& now,
                                           const std::filesystem::path& folder,
                                           std::vector<std::string>& warnings) {
  std::string damage;
  const CheckpointNames names = find_checkpoints(folder);
  for (const auto& [step, name] : names) {
    const std::string path = (folder / name).string();
    std::string fault;
    RunState state;
    std::vector<Species> species;
    StoredArrays arrays;
    try {
      const CheckpointReader reader(path);
      state = reader.state();
      if (has_left_the_way(state, simulation.scene()) && state.step <= simulation.scene().steps &&
          state.grids.fork->step < step && names.contains(state.grids.fork->step))
        continue;
      require_fit(state, now, simulation.scene(), path, warnings);
      species = reader.read_particles(simulation.scene(), simulation.plan().added_columns);
      arrays = reader.read_arrays();
    } catch (const DamagedCheckpoint& error) {
      fault = error.what();
    }
    if (ranks::sum(fault.empty() ? 0 : 1) == 0) {
      if (state.isa != now.isa || state.ranks != now.ranks)
        warnings.push_back(
            fmt::format("the run so far had {} and {} ranks, so round-off will differ from here on",
                        state.isa, state.ranks));
      if (has_left_the_way(state, simulation.scene())) {
        warnings.push_back(
            fmt::format("the run so far held its grids from step {} for its last mean, and has no checkpoint "
                        "from then, so it will differ by noise from one that had this length from the start",
                        state.grids.fork->step));
        state.grids.fork.reset();
      }
      simulation.restore(std::move(species), arrays, state.step, state.grids);
      return state;
    }
    warnings.push_back(
        fmt::format("{} is damaged: {}", path, fault.empty() ? "another rank's part is" : fault));
    damage += warnings.back() + "\n";
  }
  if (damage.empty()) return std::nullopt;
  throw InputError(damage + "  no checkpoint is left to resume from; --overwrite starts the run again");
}

}  // namespace sparsepic
