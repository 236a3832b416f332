#include <fmt/format.h>

#include <map>

#include "engine/api/errors.hpp"
#include "engine/commands/commands.hpp"
#include "engine/io/file.hpp"
#include "engine/text/messages.hpp"
#include "engine/text/nearest_name.hpp"

namespace sparsepic {
namespace {

// By name, the files of scenes/. The build writes the list.
const std::map<std::filesystem::path, std::string_view>& example_files() {
  static const std::map<std::filesystem::path, std::string_view> files{
#include "example_files.inc"
  };
  return files;
}

}  // namespace

void new_command(const std::string& name) {
  std::vector<std::string> names;
  for (const auto& [file, text] : example_files()) {
    if (file.extension() != ".toml") continue;
    names.push_back(file.stem());
    // A scene's first line is a comment that says what it shows.
    if (name.empty()) fmt::print("{:<20} {}\n", names.back(), text.substr(2, text.find('\n') - 2));
  }
  if (name.empty()) return;
  const std::string stem = lower_case(name.ends_with(".toml") ? name.substr(0, name.size() - 5) : name);
  if (!example_files().contains(stem + ".toml"))
    throw InputError(fmt::format("there is no example '{}'{}", name, suggest(stem, names)));

  auto files = example_files();
  std::erase_if(files, [&](const auto& entry) { return entry.first.stem() != stem; });
  for (const auto& [file, text] : files)
    if (exists(symlink_status(file)))
      throw InputError(fmt::format("{} exists; move it, or work in another folder", file.string()));
  for (const auto& [file, text] : files) replace_file(file, text);
  tell("Wrote {0}.toml. To run it: sparsepic run {0}.toml\n", stem);
}

}  // namespace sparsepic
