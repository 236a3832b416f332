#pragma once

#include <string>

#include "engine/simulation.hpp"

namespace sparsepic {

struct RunSettings {
  std::string out;
  bool overwrite = false;
  bool quiet = false;
};

// Each prints its data to standard output and its messages to standard error, and throws on failure.
void run_command(Simulation& simulation, const RunSettings& settings, Isa isa);
void check_command(Simulation& simulation);
void field_command(Simulation& simulation);
void systems_command(const Registry& registry);

// Parses the arguments, runs the command, and returns the exit status.
int run_command_line(int argc, const char* const* argv, const Registry& registry);

// As "2,944,000".
std::string with_commas(std::uint64_t number);

// As "2D sgct, level 8, degree 1".
std::string describe_mesh(const MeshShape& mesh);

}  // namespace sparsepic
