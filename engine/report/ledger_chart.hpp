#pragma once

#include <filesystem>
#include <string>

#include "engine/report/run_files.hpp"

namespace sparsepic::pages {

// The rate of each term of the ledger of energy, as the columns' descriptions name them: the losses from the
// history, and the gains from the newest profiles. Empty unless there are two to compare.
std::string ledger_chart(const std::filesystem::path& folder, const RunHistory& history);

}  // namespace sparsepic::pages
