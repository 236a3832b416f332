#include "engine/report/newest_files.hpp"

#include <charconv>

namespace sparsepic::pages {

std::map<std::string, NewestFile> newest_files(const std::filesystem::path& folder, std::string_view ending) {
  std::map<std::string, NewestFile> files;
  std::error_code ignored;
  for (const std::filesystem::directory_entry& entry : std::filesystem::directory_iterator(folder, ignored)) {
    const std::string name = entry.path().filename().string();
    const std::size_t split = name.rfind('_');
    std::int64_t step = -1;
    if (split == std::string::npos) continue;
    const std::string_view rest =
        std::from_chars(name.c_str() + split + 1, name.c_str() + name.size(), step).ptr;
    if (rest != ending || step < 0 || !entry.is_regular_file(ignored)) continue;
    if (NewestFile& newest = files[name.substr(0, split)]; step > newest.step) newest = {step, entry.path()};
  }
  return files;
}

}  // namespace sparsepic::pages
