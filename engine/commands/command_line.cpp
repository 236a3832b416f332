#include <fmt/format.h>

#include <cstdio>
#include <cstring>
#include <sstream>

#include "engine/api/errors.hpp"
#include "engine/commands/arguments.hpp"
#include "engine/commands/load_plugin.hpp"
#include "engine/platform/interrupts.hpp"
#include "engine/platform/machine.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/text/messages.hpp"

namespace sparsepic {
namespace {

void dispatch(const Arguments& arguments, Registry& registry) {
  const std::string& command = arguments.command;
  if (ranks::count() > 1 && command != "run")
    throw InputError(fmt::format("only 'run' works on several ranks; start '{}' without mpirun", command));
  if (command == "run" || command == "sweep" || command == "compare") ranks::require_joined();
  if (command == "run") interrupts::watch(arguments.run.max_seconds);
  load_plugins(arguments.scene.plugins, registry);
  if (command == "new") return new_command(arguments.example);
  if (command == "report") return report_command(arguments.report_folder);
  if (command == "systems") return systems_command(registry);
  if (command == "compare") return compare_command(arguments.scene, arguments.compare, registry);
  if (command == "sweep") return scan_command(arguments.scene, arguments.sweep, registry);

  const Isa isa = chosen_isa();
  Simulation simulation(open_scene(arguments.scene.path, arguments.scene.overrides), registry, isa);
  if (ranks::is_first())
    for (const std::string& warning : simulation.blueprint().warnings()) tell("warning: {}\n", warning);
  if (command == "run") return run_command(simulation, arguments.run, isa);
  if (command == "check") return check_command(simulation, arguments.picture);
  if (command == "field") return field_command(simulation);
  const auto draw = arguments.graph_format == "dot" ? to_dot : to_mermaid;
  fmt::print("{}", draw(simulation.stepper().step_schedule(), simulation.plan().tasks));
}

struct Ending {
  int status = 0;
  std::string message{};
  const char* prefix = "error: ";
};

Ending attempt(std::span<const char* const> words, Registry& registry) {
  try {
    ranks::start();
    if (const std::optional<Arguments> arguments = parse_arguments(words))
      with_threads(arguments->scene.threads, [&] { dispatch(*arguments, registry); });
    if (std::fflush(stdout) != 0)
      throw RunError(fmt::format("cannot write to standard output: {}", std::strerror(errno)));
    return {};
  } catch (const ranks::PeerFailure&) {
    return {};
  } catch (const InputError& error) {
    return {2, error.what()};
  } catch (const Interrupted& stop) {
    return {1, stop.what(), ""};
  } catch (const std::bad_alloc&) {
    return {1, "out of memory"};
  } catch (const std::exception& error) {
    return {1, error.what()};
  } catch (...) {
    return {1, "a plug-in threw something that is not a std::exception; throw RunError or InputError"};
  }
}

}  // namespace

int run_command_line(int argc, const char* const* argv, Registry& registry) {
  const Ending ending = attempt({argv, argv + argc}, registry);
  const ranks::Verdict verdict = ranks::conclude(ending.status);
  // A line that starts with a space continues the message above it.
  std::istringstream lines(verdict.speaks ? ending.message : "");
  for (std::string line; std::getline(lines, line);)
    std::fprintf(stderr, "%s%s\n", line.starts_with(' ') ? "" : ending.prefix, line.c_str());
  ranks::finish();
  return verdict.status;
}

}  // namespace sparsepic
