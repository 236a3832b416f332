#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "engine/report/unit_labels.hpp"

namespace sparsepic::pages {

// What the pages need of a run's scene.toml.
struct RunScene {
  struct Process {
    std::string species, name;
    std::string column() const { return species + "_" + name; }
  };

  std::string text, fault;
  std::vector<std::string> species;
  std::vector<Process> processes;   // of collision, as the run's table of cross sections names them
  std::int64_t averaged_steps = 0;  // 0 unless the scene gives a plain number
  UnitLabels units;
  bool is_open = false;  // walls, sources or a gas can bring energy or take it away
};

RunScene read_run_scene(const std::filesystem::path& folder);

}  // namespace sparsepic::pages
