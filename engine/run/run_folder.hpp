// How a run takes its folder, and what it finds there.
#pragma once

#include <memory>

#include "engine/cli/commands.hpp"
#include "engine/output_folder.hpp"
#include "engine/restart/checkpoint.hpp"

namespace sparsepic {

inline const std::string scene_file = "scene.toml", summary_file = "summary.json",
                         report_file = "report.html";

// Checks that the run may use the folder, and changes nothing in it. Every rank takes part, and only the
// first gets the folder.
std::unique_ptr<OutputFolder> inspect_folder(const Simulation& simulation, const RunSettings& settings);

// For a resume. An InputError if the folder holds another scene's run, or a longer one.
bool is_finished_already(const Simulation& simulation, const std::filesystem::path& folder);

// Leaves in the folder what was written before the checkpoint, or with none, nothing.
void rewind_folder(OutputFolder& folder, const RunState* checkpoint, std::vector<std::string>& warnings);

// An InputError unless the trace can go there without harm.
void check_trace_path(const std::filesystem::path& path, const std::filesystem::path& folder);

}  // namespace sparsepic
