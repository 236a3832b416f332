// Reads where one table of [collisions] gets its cross sections from.
#pragma once

#include <filesystem>
#include <vector>

#include "engine/api/options.hpp"
#include "engine/api/scene.hpp"
#include "systems/collide/input/collisions.hpp"

namespace sparsepic {

// Within 1%, which allows for rounded constants.
bool is_same_mass(double mass, double other);
// In elementary charges.
bool has_charge(const SpeciesSpec& species, int charge);
bool is_electron(const SpeciesSpec& species);

struct ProcessList {
  std::vector<Process> processes;  // without their names, gas and products
  bool reads_files = false;
  bool is_whole = true;  // false after a fault
};

// Reads `builtin`, `file` or `processes`, and the keys that go with them.
ProcessList read_processes(const Options& table, const SpeciesSpec& species, const Gas& gas,
                           const std::filesystem::path& folder);

}  // namespace sparsepic
