#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "engine/report/run_scene.hpp"

namespace sparsepic::pages {

// One for each species that collides. Adds what it could not read to `faults`.
std::string cross_section_charts(const std::filesystem::path& folder, const RunScene& scene,
                                 std::vector<std::string>& faults);

}  // namespace sparsepic::pages
