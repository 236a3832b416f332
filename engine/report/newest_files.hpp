#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>

namespace sparsepic::pages {

struct NewestFile {
  std::int64_t step = -1;
  std::filesystem::path path;
};

// Of the files NAME_STEP with this ending, the one with the highest step for each NAME.
std::map<std::string, NewestFile> newest_files(const std::filesystem::path& folder, std::string_view ending);

}  // namespace sparsepic::pages
