#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "engine/report/descriptions.hpp"

namespace sparsepic::pages {

// What the pages need of a run's scene.toml and columns.json.
struct RunScene {
  std::string text, fault;
  std::vector<std::string> species;
  std::vector<DescribedTable> tables;  // the history first
  std::int64_t averaged_steps = 0;     // 0 unless the scene gives a plain number
  UnitLabels units;
  bool is_open = false;  // something can bring energy or take it away
};

RunScene read_run_scene(const std::filesystem::path& folder);

}  // namespace sparsepic::pages
