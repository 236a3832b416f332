#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "engine/run/simulation.hpp"

namespace sparsepic {

// What every command that takes a scene is given.
struct SceneArguments {
  std::string path;
  std::vector<std::string> overrides;  // KEY=VALUE
  std::vector<std::string> plugins;    // loaded into the registry already
  int threads = 1;
};

struct RunSettings {
  std::string out, trace;
  bool overwrite = false;
  bool resume = false;
  bool quiet = false;
  double max_seconds = std::numeric_limits<double>::infinity();
  std::vector<std::string> plugins;
  std::string resume_command;  // to print if the run is stopped
};

struct CompareSettings {
  std::vector<std::string> changes;  // KEY=VALUE
  std::optional<double> tolerance;
  std::int64_t every = 0;  // 0: ten times in the run
};

struct SweepSettings {
  std::vector<std::string> varied;  // KEY=A,B,...
  std::string out;
  bool overwrite = false;
  bool quiet = false;
};

// Each prints its data to standard output and its messages to standard error, and throws on failure.
void run_command(Simulation& simulation, const RunSettings& settings, Isa isa);
void check_command(Simulation& simulation);
void field_command(Simulation& simulation);
void systems_command(const Registry& registry);
void compare_command(const SceneArguments& scene, const CompareSettings& settings, const Registry& registry);
void sweep_command(const SceneArguments& scene, const SweepSettings& settings, const Registry& registry);
void report_command(const std::string& folder);
void new_command(const std::string& name);

// Parses the arguments, runs the command, and returns the exit status.
int run_command_line(int argc, const char* const* argv, Registry& registry);

// As "2,944,000".
std::string with_commas(std::uint64_t number);

// As "2D sgct, level 8, degree 1".
std::string describe_mesh(const MeshShape& mesh);

}  // namespace sparsepic
