#pragma once

#include <filesystem>
#include <string>

#include "engine/report/run_files.hpp"

namespace sparsepic::pages {

// The power that walls and gas take, from the history, beside what the field gives, from the newest profile.
// Empty without collisions.
std::string power_balance_chart(const std::filesystem::path& folder, const RunHistory& history);

}  // namespace sparsepic::pages
