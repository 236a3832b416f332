#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace sparsepic::pages {

// A run's animations as figures with the images embedded, or its newest frames where there is no animation
// or no room for one. `species` names the phase-space pictures by index.
std::string gallery(const std::filesystem::path& folder, const std::vector<std::string>& species);

}  // namespace sparsepic::pages
