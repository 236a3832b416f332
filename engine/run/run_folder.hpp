// How a run takes its folder, and what it finds there.
#pragma once

#include <memory>

#include "engine/io/output_folder.hpp"
#include "engine/run/restart/checkpoint.hpp"
#include "engine/run/run.hpp"

namespace sparsepic {

inline const std::string scene_file = "scene.toml", summary_file = "summary.json",
                         report_file = "report.html";

// Of a finished run that has to start again to be extended, until the new run has finished.
inline const std::string earlier_history_file = "history-before-resume.csv";

// Checks that the run may use the folder, and changes nothing in it. Every rank takes part, and only the
// first gets the folder.
std::unique_ptr<OutputFolder> inspect_folder(const Simulation& simulation, const RunSettings& settings);

// For a resume: the steps of the folder's run, if it has finished. An InputError if it is another scene's
// run, or a longer one.
std::optional<std::int64_t> finished_steps(const Scene& scene, const RunState& now,
                                           const std::filesystem::path& folder,
                                           std::vector<std::string>& warnings);

// Ready the folder for a new run, and for one that goes on from a checkpoint, or with none from step 0.
void clear_folder(OutputFolder& folder);
void rewind_folder(OutputFolder& folder, const std::optional<RunState>& checkpoint, std::int64_t last_step,
                   std::vector<std::string>& warnings);

}  // namespace sparsepic
