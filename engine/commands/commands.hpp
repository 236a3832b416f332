#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/run/run.hpp"

namespace sparsepic {

// What every command that takes a scene is given.
struct SceneArguments {
  std::string path;
  std::vector<std::string> overrides;  // KEY=VALUE
  std::vector<std::string> plugins;    // loaded into the registry already
  int threads = 1;
};

struct CompareSettings {
  std::vector<std::string> changes;  // KEY=VALUE
  std::optional<double> tolerance;
  std::int64_t every = 0;  // 0: ten times in the run
};

// For the command `sweep`. The code says "scan", since a sweep is a pass over the layers of boxes.
struct ScanSettings {
  std::vector<std::string> varied;  // KEY=A,B,...
  std::string out;
  bool overwrite = false;
  bool quiet = false;
};

// Each prints its data to standard output and its messages to standard error, and throws on failure.
void check_command(Simulation& simulation, const std::string& picture);
void field_command(Simulation& simulation);
void systems_command(const Registry& registry);
void compare_command(const SceneArguments& scene, const CompareSettings& settings, const Registry& registry);
void scan_command(const SceneArguments& scene, const ScanSettings& settings, const Registry& registry);
void report_command(const std::string& folder);
void new_command(const std::string& name);

// Parses the arguments, runs the command, and returns the exit status.
int run_command_line(int argc, const char* const* argv, Registry& registry);

}  // namespace sparsepic
