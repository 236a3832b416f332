// What a run says of itself: summary.json, and the closing lines.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/io/json.hpp"
#include "engine/run/restart/checkpoint.hpp"
#include "engine/run/simulation.hpp"

namespace sparsepic {

// Seconds, over the whole of a run, resumed or not.
struct Timing {
  double loading = 0, stepping = 0;
  double choosing = 0;        // of grids; part of those two if the grids are "auto"
  double particle_steps = 0;  // the sum of the count over the steps
  std::vector<std::pair<std::string, double>> by_system;

  void add(const std::string& system, double seconds);
  Json to_json() const;
  static Timing from_json(const Json& json);
};

struct Outcome {
  std::string status;  // "finished", "interrupted" or "failed"
  std::string error;
  std::int64_t steps = 0;
  Timing timing;
  std::vector<std::string> warnings;
  InputChecksums inputs;
};

std::string summary_json(const Simulation& simulation, const Outcome& outcome, Isa isa);
void print_timing(const Outcome& outcome);

// The status, steps and inputs of the run in this folder; nothing if it has no sound summary.
std::optional<Outcome> read_outcome(const std::filesystem::path& folder);

}  // namespace sparsepic
