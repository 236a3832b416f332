#include "engine/commands/arguments.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "engine/api/errors.hpp"
#include "engine/platform/machine.hpp"
#include "engine/text/messages.hpp"
#include "engine/text/nearest_name.hpp"

namespace sparsepic {
namespace {

CLI::Option* add_repeated(CLI::App* command, const char* name, std::vector<std::string>& values,
                          const char* shape, const char* description) {
  return command->add_option(name, values, fmt::format("{}; may be repeated", description))
      ->type_name(shape)
      ->allow_extra_args(false);
}

void add_plugin_option(CLI::App* command, Arguments& arguments) {
  add_repeated(command, "--plugin", arguments.scene.plugins, "FILE", "Load further systems from a library");
}

CLI::App* add_scene_command(CLI::App& app, Arguments& arguments, const char* name, const char* description) {
  CLI::App* command = app.add_subcommand(name, description);
  command->add_option("scene", arguments.scene.path, "The scene file")->required()->type_name("FILE");
  add_repeated(command, "--set", arguments.scene.overrides, "KEY=VALUE", "Change a key of the scene");
  command
      ->add_option("--threads", arguments.scene.threads,
                   "Threads to use (default: the cores that it may use)")
      ->check(CLI::Range(1, 4096));
  add_plugin_option(command, arguments);
  return command;
}

void add_run_options(CLI::App* run, RunSettings& settings) {
  run->add_option("--out", settings.out, "The output folder (default: out/<scene name>)")->type_name("DIR");
  CLI::Option* overwrite =
      run->add_flag("--overwrite", settings.overwrite, "Replace the files of an earlier run in that folder");
  run->add_flag("--resume", settings.resume, "Go on from the folder's newest checkpoint, if it has one")
      ->excludes(overwrite);
  const auto set_limit = [&settings](const std::string& text) {
    const std::optional<double> seconds = parse_duration(text);
    if (!seconds)
      throw InputError(fmt::format("--max-time {}: expected a time, as 90s, 30m, 1.5h or 11:50:00", text));
    settings.max_seconds = *seconds;
  };
  run->add_option_function<std::string>("--max-time", set_limit,
                                        "Stop with a checkpoint after this long: 90s, 30m, 1.5h, 11:50:00")
      ->type_name("TIME");
  run->add_option("--trace", settings.trace, "Write the task graph's timeline, for Perfetto")
      ->type_name("FILE");
  run->add_flag("--quiet", settings.quiet, "Print only warnings and errors");
}

void add_compare_options(CLI::App* compare, CompareSettings& settings) {
  add_repeated(compare, "--with", settings.changes, "KEY=VALUE", "A change for the second run")->required();
  const auto set_tolerance = [&settings](double tolerance) {
    if (!(tolerance >= 0)) throw InputError("--tolerance: must be a number, 0 or more");
    settings.tolerance = tolerance;
  };
  compare->add_option_function<double>("--tolerance", set_tolerance,
                                       "Exit with 1 if a difference exceeds this");
  compare->add_option("--every", settings.every, "Steps between looks at the differences (default: a tenth)")
      ->check(CLI::Range(std::int64_t{1}, std::int64_t{1} << 50).description(""));
}

void add_scan_options(CLI::App* sweep, ScanSettings& settings) {
  add_repeated(sweep, "--vary", settings.varied, "KEY=A,B,...", "A key and its values")->required();
  sweep->add_option("--out", settings.out, "The folder of the runs (default: out/<scene name>-sweep)")
      ->type_name("DIR");
  sweep->add_flag("--overwrite", settings.overwrite, "Run again those that are done");
  sweep->add_flag("--quiet", settings.quiet, "Print only warnings and errors");
}

void define_commands(CLI::App& app, Arguments& arguments) {
  app.set_version_flag("--version", "sparsepic " SPARSEPIC_VERSION);
  app.require_subcommand(0, 1);
  app.footer("Example: sparsepic new diocotron && sparsepic run diocotron.toml --set mesh.level=7");
  app.add_subcommand("new", "Write an example scene to start from")
      ->add_option("name", arguments.example, "The example; without it, they are listed");
  add_run_options(add_scene_command(app, arguments, "run", "Run a scene"), arguments.run);
  add_scene_command(app, arguments, "check",
                    "Validate a scene; print it resolved, with its grids, particles and memory")
      ->add_option("--picture", arguments.picture, "Draw the walls and objects into this PNG file")
      ->type_name("FILE");
  add_compare_options(add_scene_command(app, arguments, "compare",
                                        "Run a scene with and without changes; print times and differences"),
                      arguments.compare);
  add_scan_options(
      add_scene_command(app, arguments, "sweep", "Run every combination of values; write one table"),
      arguments.sweep);
  app.add_subcommand("report", "Write report.html from a run's files")
      ->add_option("folder", arguments.report_folder, "The run's folder")
      ->required()
      ->type_name("DIR");
  add_scene_command(app, arguments, "field",
                    "Print the particles' own electric field at each particle at t = 0, as CSV");
  add_scene_command(app, arguments, "graph", "Print the task graph of a step")
      ->add_option("--format", arguments.graph_format, "The language to print (default: dot)")
      ->transform(CLI::IsMember({"dot", "mermaid"}, CLI::ignore_case));
  add_plugin_option(
      app.add_subcommand("systems", "List every system, with its options and what it reads and writes"),
      arguments);
}

void require_known_command(const CLI::App& app, const std::string& word) {
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
  if (!word.starts_with('-') && std::find(names.begin(), names.end(), word) == names.end())
    throw InputError(fmt::format("unknown command '{}'{}", word, suggest(word, names)));
}

}  // namespace

std::optional<Arguments> parse_arguments(std::span<const char* const> words) {
  CLI::App app("A sparse-grid particle-in-cell engine for electrostatic plasmas.", "sparsepic");
  Arguments arguments;
  arguments.scene.threads = available_threads();
  define_commands(app, arguments);
  if (words.size() > 1) require_known_command(app, words[1]);
  try {
    app.parse(static_cast<int>(words.size()), words.data());
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{} (see --help)", error.what()));
  }
  if (app.get_subcommands().empty()) {
    tell("{}", app.help());
    throw InputError("a command is needed");
  }
  arguments.command = app.get_subcommands().front()->get_name();
  const std::string usual_folder = "out" / std::filesystem::path(arguments.scene.path).stem();
  if (arguments.run.out.empty()) arguments.run.out = usual_folder;
  if (arguments.sweep.out.empty()) arguments.sweep.out = usual_folder + "-sweep";
  arguments.run.plugins = arguments.scene.plugins;
  arguments.run.resume_command = resume_command(words);
  return arguments;
}

}  // namespace sparsepic
