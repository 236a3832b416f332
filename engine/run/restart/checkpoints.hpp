// The checkpoints in a run's folder.
#pragma once

#include <optional>

#include "engine/run/restart/checkpoint.hpp"
#include "engine/run/simulation.hpp"

namespace sparsepic {

inline const std::string checkpoint_pattern = "checkpoints/step_*.checkpoint";

// Their names inside the folder by step, the newest first.
using CheckpointNames = std::map<std::int64_t, std::string, std::greater<>>;
CheckpointNames find_checkpoints(const std::filesystem::path& folder);

// Every rank takes part; only the first has the folder. Older ones are then pruned.
void save_checkpoint(Simulation& simulation, RunState state, OutputFolder* folder);

// Keeps two up to `newest`, and that of its fork, from which a longer run goes on.
void prune_checkpoints(OutputFolder& folder, const RunState& newest);

// Restores the simulation from the newest sound checkpoint, and adds a warning for each damaged one. Nothing
// if there are none. It is an InputError if all are damaged, or if the scene does not fit `now`.
std::optional<RunState> restore_checkpoint(Simulation& simulation, const RunState& now,
                                           const std::filesystem::path& folder,
                                           std::vector<std::string>& warnings);

}  // namespace sparsepic
