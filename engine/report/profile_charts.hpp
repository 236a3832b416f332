// Charts of a run's newest profiles and spectra. A faulty file adds to `faults`.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "engine/report/run_scene.hpp"

namespace sparsepic::pages {

std::string profile_charts(const std::filesystem::path& folder, const RunScene& scene,
                           std::vector<std::string>& faults);
std::string spectrum_charts(const std::filesystem::path& folder, const RunScene& scene,
                            std::vector<std::string>& faults);

}  // namespace sparsepic::pages
