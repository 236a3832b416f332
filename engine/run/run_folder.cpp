#include "engine/run/run_folder.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cstring>

#include "engine/errors.hpp"
#include "engine/file.hpp"
#include "engine/ranks.hpp"
#include "engine/report/report.hpp"
#include "engine/restart/checkpoints.hpp"
#include "engine/restart/same_physics.hpp"
#include "engine/run/summary.hpp"
#include "engine/trace.hpp"

namespace sparsepic {
namespace {

std::unique_ptr<OutputFolder> checked_folder(const Simulation& simulation, const RunSettings& settings) {
  auto folder = std::make_unique<OutputFolder>(settings.out, settings.overwrite || settings.resume);
  std::vector<std::string> names = simulation.plan().output_names;
  names.insert(names.end(), {scene_file, summary_file, report_file, checkpoint_pattern});
  if (const auto checkpoints = find_checkpoints(folder->path()); settings.resume && !checkpoints.empty()) {
    folder->adopt_if_unlisted(names);
    for (const auto& [step, name] : checkpoints) folder->adopt(name);
  }
  // `report` cannot list its page while a run has the folder.
  if (file_begins_with(folder->path() / report_file, report_opening)) folder->adopt(report_file);
  folder->require_free(names);
  for (const SpeciesSpec& spec : simulation.scene().species)
    if (spec.rows && folder->owns(spec.file))
      throw InputError(
          fmt::format("the species '{}' starts from {}, which this run would remove; choose "
                      "another folder with --out",
                      spec.name, spec.file));
  return folder;
}

}  // namespace

std::unique_ptr<OutputFolder> inspect_folder(const Simulation& simulation, const RunSettings& settings) {
  std::unique_ptr<OutputFolder> folder = ranks::is_first() ? checked_folder(simulation, settings) : nullptr;
  ranks::wait_for_all();
  return folder;
}

bool is_finished_already(const Simulation& simulation, const std::filesystem::path& folder) {
  if (const std::filesystem::path earlier = folder / scene_file; exists(earlier))
    require_same_physics(open_scene(earlier, {}).text, earlier.string(), simulation.resolved_scene(),
                         find_checkpoints(folder).empty());
  const std::optional<std::int64_t> done = finished_steps(folder);
  if (done > simulation.scene().steps)
    throw InputError(
        fmt::format("cannot resume: time.end or time.steps gives {} steps, but the run in {} has {}",
                    simulation.scene().steps, folder.string(), *done));
  return done == simulation.scene().steps;
}

// The summary goes first, since it marks a finished run; and then the checkpoints, which rely on the rest.
void rewind_folder(OutputFolder& folder, const RunState* checkpoint, std::vector<std::string>& warnings) {
  if (checkpoint == nullptr) return folder.open_afresh({summary_file, checkpoint_pattern});
  folder.open_as_is();
  folder.remove(summary_file);
  folder.remove(report_file);
  prune_checkpoints(folder, checkpoint->step);
  for (const std::string& name : folder.open_at(checkpoint->step, checkpoint->lines))
    warnings.push_back(fmt::format("{} has lost lines since the checkpoint; they stay missing",
                                   (folder.path() / name).string()));
}

void check_trace_path(const std::filesystem::path& path, const std::filesystem::path& folder) {
  if (exists(path) && !file_begins_with(path, Trace::json_opening) &&
      !(is_regular_file(path) && is_empty(path)))
    throw InputError(fmt::format("--trace: {} exists, and is not a trace", path.string()));
  const std::filesystem::path parent = weakly_canonical(absolute(path)).parent_path();
  if (parent / "" != weakly_canonical(absolute(folder)) / "" && access(parent.c_str(), W_OK) != 0)
    throw InputError(fmt::format("--trace: cannot write in {}: {}", parent.string(), std::strerror(errno)));
}

}  // namespace sparsepic
