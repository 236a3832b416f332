#pragma once

#include <limits>
#include <string>
#include <vector>

#include "engine/run/simulation.hpp"

namespace sparsepic {

struct RunSettings {
  std::string out, trace;
  bool overwrite = false;
  bool resume = false;
  bool quiet = false;
  double max_seconds = std::numeric_limits<double>::infinity();
  std::vector<std::string> plugins;
  std::string resume_command;  // to print if the run is stopped
};

// Takes the simulation to its end, or to a stop, and writes its folder.
void run_command(Simulation& simulation, const RunSettings& settings, Isa isa);

}  // namespace sparsepic
