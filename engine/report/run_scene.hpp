#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "engine/report/unit_labels.hpp"

namespace sparsepic::pages {

// What the pages need of a run's scene.toml.
struct RunScene {
  std::string text, fault;
  std::vector<std::string> species;
  UnitLabels units;
  bool is_open = false;  // walls, sources or a gas can bring energy or take it away
};

RunScene read_run_scene(const std::filesystem::path& folder);

}  // namespace sparsepic::pages
