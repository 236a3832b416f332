#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstring>
#include <sstream>

#include "engine/api/errors.hpp"
#include "engine/commands/commands.hpp"
#include "engine/io/file.hpp"
#include "engine/io/output_folder.hpp"
#include "engine/platform/interrupts.hpp"
#include "engine/run/progress.hpp"

#include "engine/commands/scan/child_process.hpp"
#include "engine/commands/scan/results.hpp"
#include "engine/text/format.hpp"
#include "engine/text/messages.hpp"

namespace sparsepic {
namespace {

const std::string scan_table_name = "sweep.csv", scan_page_name = "sweep.html";

std::vector<std::string> overrides_of(const SceneArguments& scene, const Combination& combination) {
  std::vector<std::string> overrides = scene.overrides;
  overrides.insert(overrides.end(), combination.assignments.begin(), combination.assignments.end());
  return overrides;
}

void require_a_valid_run(const SceneArguments& scene, const std::vector<ScanRun>& runs,
                         const Registry& registry) {
  SceneSource source = open_scene(scene.path, {});
  if (!std::filesystem::is_regular_file(scene.path))
    throw InputError(
        fmt::format("{} is not a plain file, and each run of a sweep reads it anew", scene.path));
  const Isa isa = chosen_isa();
  std::string first_error;
  for (const ScanRun& run : runs) {
    source.overrides = overrides_of(scene, run.combination);
    try {
      const Simulation checked(source, registry, isa);
      return;
    } catch (const InputError& error) {
      if (first_error.empty()) first_error = error.what();
    }
  }
  throw InputError(fmt::format("no combination is a valid scene; the first is {}\n{}",
                               fmt::join(runs.front().combination.assignments, " "), first_error));
}

// In the form --name=value, so that no value is taken for an option.
std::vector<std::string> child_arguments(const SceneArguments& scene, const Combination& combination,
                                         const std::filesystem::path& folder, bool overwrite) {
  std::vector<std::string> arguments{"run",
                                     scene.path.starts_with('-') ? "./" + scene.path : scene.path,
                                     fmt::format("--out={}", folder.string()),
                                     overwrite ? "--overwrite" : "--resume",
                                     "--quiet",
                                     fmt::format("--threads={}", scene.threads)};
  for (const std::string& assignment : overrides_of(scene, combination))
    arguments.push_back("--set=" + assignment);
  for (const std::string& plugin : scene.plugins) arguments.push_back("--plugin=" + plugin);
  return arguments;
}

// The messages that follow `label`, with the indented lines that continue them.
std::string messages_labelled(const std::string& messages, const std::string& label) {
  std::vector<std::string> found;
  std::istringstream lines(messages);
  bool inside = false;
  for (std::string line; std::getline(lines, line);) {
    inside = line.starts_with(label) || (inside && line.starts_with(' '));
    if (inside) found.push_back(line.starts_with(label) ? line.substr(label.size()) : line);
  }
  return fmt::format("{}", fmt::join(found, "\n"));
}

void record_end(ScanRun& run, const ChildEnd& end, const std::filesystem::path& folder, bool new_summary,
                std::size_t stretches) {
  const bool succeeded = end.signal == 0 && end.status == 0;
  // A run that was refused or killed may have left an earlier one's files, which are not its results.
  if (succeeded || new_summary) {
    run.summary = pages::read_run_summary(folder);
    run.history = pages::read_run_history(folder, stretches);
  }
  const bool stopped =
      run.summary.text("status") == "interrupted" || (end.signal != 0 && interrupts::take().stop);
  run.status = succeeded ? "finished" : stopped ? "interrupted" : "failed";
  if (run.status != "failed") return;
  run.error = end.signal != 0 ? fmt::format("killed by signal {} ({})", end.signal, strsignal(end.signal))
                              : messages_labelled(end.messages, "error: ");
  if (run.error.empty()) run.error = fmt::format("exit status {}: {}", end.status, end.messages);
}

void run_combination(ScanRun& run, const SceneArguments& scene, const ScanSettings& settings,
                     std::size_t index, std::size_t count) {
  const std::filesystem::path folder = std::filesystem::path(settings.out) / run.combination.folder;
  const std::string heading =
      fmt::format("[{}/{}] {}: ", index + 1, count, fmt::join(run.combination.assignments, " "));
  if (!settings.quiet) tell("{}", heading);

  const std::optional<std::string> summary_before = read_file_bytes(folder / "summary.json");
  const Stopwatch stopwatch;
  const ChildEnd end = run_self(child_arguments(scene, run.combination, folder, settings.overwrite));
  const bool new_summary = read_file_bytes(folder / "summary.json") != summary_before;
  // The more lines a chart has, the fewer points each gets.
  record_end(run, end, folder, new_summary, std::clamp<std::size_t>(10'000 / count, 20, 400));

  const bool skipped = run.status == "finished" && !new_summary;
  if (!settings.quiet)
    tell("{}\n", skipped ? "already done" : run.status + " after " + format_duration(stopwatch.seconds()));
  const auto pass_on = [&](const char* label, const std::string& text) {
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);)
      tell("{}{}{}\n", label, settings.quiet ? heading : "", line);
  };
  pass_on("warning: ", messages_labelled(end.messages, "warning: "));
  pass_on("error: ", run.error);
}

}  // namespace

void scan_command(const SceneArguments& scene, const ScanSettings& settings, const Registry& registry) {
  ScanResults results{parse_varied_keys(settings.varied), {}};
  for (Combination& combination : all_combinations(results.keys))
    results.runs.emplace_back().combination = std::move(combination);
  require_a_valid_run(scene, results.runs, registry);
  OutputFolder folder(settings.out, true);
  folder.require_free({scan_table_name, scan_page_name});
  folder.open_as_is();

  interrupts::watch();
  const std::size_t count = results.runs.size();
  for (std::size_t i = 0; i < count && !interrupts::take().stop; ++i) {
    run_combination(results.runs[i], scene, settings, i, count);
    folder.write(scan_table_name, scan_table(results));  // so that a kill leaves the rows so far
  }
  folder.write(scan_table_name, scan_table(results));
  folder.write(scan_page_name, scan_page(results, std::filesystem::path(scene.path).filename().string()));
  if (!settings.quiet) tell("Results are in {}: {}, {}\n", settings.out, scan_table_name, scan_page_name);

  const auto runs_that = [&](const char* status) {
    return static_cast<std::size_t>(std::count_if(results.runs.begin(), results.runs.end(),
                                                  [&](const ScanRun& run) { return run.status == status; }));
  };
  if (runs_that("finished") + runs_that("failed") < count)
    throw RunError(fmt::format("stopped with {} of {} runs finished; to go on, repeat the command{}",
                               runs_that("finished"), count,
                               settings.overwrite ? " without --overwrite" : ""));
  if (runs_that("failed") > 0)
    throw RunError(fmt::format("{} of {} runs failed", runs_that("failed"), count));
}

}  // namespace sparsepic
