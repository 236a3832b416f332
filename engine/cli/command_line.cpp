#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <cstdio>
#include <cstring>

#include "engine/cli/commands.hpp"
#include "engine/errors.hpp"
#include "engine/machine.hpp"
#include "engine/scene/nearest_name.hpp"

namespace sparsepic {
namespace {

struct Arguments {
  std::string command, scene, graph_format = "dot";
  std::vector<std::string> overrides;
  int threads = available_threads();
  RunSettings run;
};

void define_commands(CLI::App& app, Arguments& arguments) {
  app.set_version_flag("--version", "sparsepic " SPARSEPIC_VERSION);
  app.require_subcommand(0, 1);
  app.footer("Example: sparsepic run scenes/diocotron.toml --set mesh.level=7");
  const auto scene_command = [&](const char* name, const char* description) {
    CLI::App* command = app.add_subcommand(name, description);
    command->add_option("scene", arguments.scene, "The scene file")->required()->type_name("FILE");
    command->add_option("--set", arguments.overrides, "Change a key of the scene; may be repeated")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
    command->add_option("--threads", arguments.threads, "Threads to use (default: all cores)")
        ->check(CLI::Range(1, 4096));
    return command;
  };

  CLI::App* run = scene_command("run", "Run a scene");
  run->add_option("--out", arguments.run.out, "The output folder (default: out/<scene name>)")
      ->type_name("DIR");
  run->add_flag("--overwrite", arguments.run.overwrite, "Replace the files of an earlier run in that folder");
  run->add_flag("--quiet", arguments.run.quiet, "Print only warnings and errors");
  scene_command("check", "Validate a scene; print it resolved, with its grids, particles and memory");
  scene_command("field", "Print the particles' own electric field at each particle at t = 0, as CSV");
  scene_command("graph", "Print the task graph of a step")
      ->add_option("--format", arguments.graph_format, "The language to print (default: dot)")
      ->transform(CLI::IsMember({"dot", "mermaid"}, CLI::ignore_case));
  app.add_subcommand("systems", "List every system, with its options and what it reads and writes");
}

void require_known_command(const CLI::App& app, const std::string& word) {
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
  if (!word.starts_with('-') && std::find(names.begin(), names.end(), word) == names.end())
    throw InputError(fmt::format("unknown command '{}'{}", word, suggest(word, names)));
}

void dispatch(Arguments& arguments, const Registry& registry) {
  if (arguments.command == "systems") return systems_command(registry);

  const Isa isa = chosen_isa();
  Simulation simulation(open_scene(arguments.scene, arguments.overrides), registry, isa);
  for (const std::string& warning : simulation.warnings()) fmt::print(stderr, "warning: {}\n", warning);
  if (arguments.command == "check") return check_command(simulation);
  if (arguments.command == "field") return field_command(simulation);
  if (arguments.command == "graph") {
    const auto draw = arguments.graph_format == "dot" ? to_dot : to_mermaid;
    return fmt::print("{}", draw(simulation.step_schedule(), simulation.plan().tasks));
  }
  if (arguments.run.out.empty()) arguments.run.out = "out" / std::filesystem::path(arguments.scene).stem();
  run_command(simulation, arguments.run, isa);
}

// A line that starts with a space continues the message above it.
int report(const std::string& message, int status) {
  std::istringstream lines(message);
  for (std::string line; std::getline(lines, line);)
    std::fprintf(stderr, "%s%s\n", line.starts_with(' ') ? "" : "error: ", line.c_str());
  return status;
}

}  // namespace

int run_command_line(int argc, const char* const* argv, const Registry& registry) {
  CLI::App app("A sparse-grid particle-in-cell engine for electrostatic plasmas.", "sparsepic");
  Arguments arguments;
  try {
    define_commands(app, arguments);
    if (argc > 1) require_known_command(app, argv[1]);
    app.parse(argc, argv);
    if (app.get_subcommands().empty()) {
      fmt::print(stderr, "{}", app.help());
      return 2;
    }
    arguments.command = app.get_subcommands().front()->get_name();
    with_threads(arguments.threads, [&] { dispatch(arguments, registry); });
    if (std::fflush(stdout) != 0)
      throw RunError(fmt::format("cannot write to standard output: {}", std::strerror(errno)));
    return 0;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    return report(fmt::format("{} (see --help)", error.what()), 2);
  } catch (const InputError& error) {
    return report(error.what(), 2);
  } catch (const std::bad_alloc&) {
    return report("out of memory", 1);
  } catch (const std::exception& error) {
    return report(error.what(), 1);
  }
}

}  // namespace sparsepic
