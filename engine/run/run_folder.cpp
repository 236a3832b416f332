#include "engine/run/run_folder.hpp"

#include <fmt/format.h>
#include <fnmatch.h>
#include <unistd.h>

#include <cstring>

#include "components/history.hpp"
#include "engine/api/errors.hpp"
#include "engine/io/file.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/report/descriptions.hpp"
#include "engine/report/report.hpp"
#include "engine/run/restart/checkpoints.hpp"
#include "engine/run/restart/same_physics.hpp"
#include "engine/run/summary.hpp"
#include "engine/schedule/trace.hpp"

namespace sparsepic {
namespace {

void check_trace_path(const std::filesystem::path& path, const std::filesystem::path& folder,
                      const std::vector<std::string>& names) {
  if (exists(path) && !file_begins_with(path, Trace::json_opening) &&
      !(is_regular_file(path) && is_empty(path)))
    throw InputError(fmt::format("--trace: {} exists, and is not a trace", path.string()));
  const std::filesystem::path inside = relative(absolute(path), absolute(folder));
  for (const std::string& name : names)
    if (fnmatch(name.c_str(), inside.c_str(), 0) == 0)
      throw InputError(fmt::format("--trace: {} is one of the run's own files", path.string()));
  const std::filesystem::path parent = absolute(path).parent_path();
  if (inside.has_parent_path() && access(parent.c_str(), W_OK) != 0)
    throw InputError(fmt::format("--trace: cannot write in {}: {}", parent.string(), std::strerror(errno)));
}

std::unique_ptr<OutputFolder> checked_folder(const Simulation& simulation, const RunSettings& settings) {
  auto folder = std::make_unique<OutputFolder>(settings.out, settings.overwrite || settings.resume);
  std::vector<std::string> names = simulation.plan().output_names;
  names.insert(names.end(), {scene_file, descriptions_file, summary_file, report_file, checkpoint_pattern});
  if (const auto checkpoints = find_checkpoints(folder->path()); settings.resume && !checkpoints.empty()) {
    folder->adopt_if_unlisted(names);
    for (const auto& [step, name] : checkpoints) folder->adopt(name);
  }
  // `report` cannot list its page while a run has the folder.
  if (file_begins_with(folder->path() / report_file, report_opening)) folder->adopt(report_file);
  folder->require_free(names);
  if (!settings.trace.empty()) check_trace_path(settings.trace, folder->path(), names);
  for (const InputFile& input : simulation.plan().inputs)
    if (folder->owns(input.path))
      throw InputError(
          fmt::format("the species '{}' starts from {}, which this run would remove; choose "
                      "another folder with --out",
                      input.species, input.path));
  return folder;
}

}  // namespace

std::unique_ptr<OutputFolder> inspect_folder(const Simulation& simulation, const RunSettings& settings) {
  std::unique_ptr<OutputFolder> folder = ranks::is_first() ? checked_folder(simulation, settings) : nullptr;
  ranks::wait_for_all();
  return folder;
}

std::optional<std::int64_t> finished_steps(const Scene& scene, const RunState& now,
                                           const std::filesystem::path& folder,
                                           std::vector<std::string>& warnings) {
  const std::optional<Outcome> earlier = read_outcome(folder);
  const bool finished = earlier && earlier->status == "finished";
  const bool has_checkpoint = !find_checkpoints(folder).empty();
  if (has_checkpoint && (!finished || earlier->steps < scene.steps))
    return std::nullopt;  // it is checked itself

  if (const std::filesystem::path path = folder / scene_file; exists(path))
    require_same_physics(open_scene(path, {}).text, path.string(), now.scene, !earlier);
  if (earlier) require_same_inputs(earlier->inputs, now.inputs, warnings);
  if (!finished) return std::nullopt;
  if (earlier->steps > scene.steps)
    throw InputError(
        fmt::format("cannot resume: time.end or time.steps gives {} steps, but the run in {} has {}",
                    scene.steps, folder.string(), earlier->steps));
  return earlier->steps;
}

// What vouches for the other files goes first, in case of a kill.
void clear_folder(OutputFolder& folder) {
  folder.open_afresh({summary_file, checkpoint_pattern, scene_file});
}

void rewind_folder(OutputFolder& folder, const std::optional<RunState>& checkpoint, std::int64_t last_step,
                   std::vector<std::string>& warnings) {
  if (!checkpoint && !exists(folder.path() / scene_file)) return clear_folder(folder);
  folder.open_as_is();
  if (const std::optional<Outcome> earlier = read_outcome(folder.path());
      earlier && earlier->status == "finished" && !checkpoint) {
    if (const std::optional<std::string> history = folder.read(history_names::file))
      folder.write(earlier_history_file, *history);
    warnings.push_back(
        fmt::format("the finished run has no checkpoint, so its {} steps are taken again; "
                    "output.checkpoint_every avoids that",
                    earlier->steps));
  }
  folder.remove(summary_file);
  folder.remove(report_file);
  if (checkpoint) prune_checkpoints(folder, *checkpoint);
  for (const std::string& name :
       folder.open_rewound(checkpoint ? checkpoint->lines : LineCounts{}, last_step))
    warnings.push_back(fmt::format("{} has lost lines since the checkpoint; they stay missing",
                                   (folder.path() / name).string()));
}

}  // namespace sparsepic
