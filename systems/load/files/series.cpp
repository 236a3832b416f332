#include "systems/load/files/series.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <set>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/api/errors.hpp"
#include "engine/io/group_name.hpp"

namespace sparsepic {
namespace {

namespace fs = std::filesystem;

constexpr const char* decimal_digits = "0123456789";

// The names of files or groups, by iteration.
using Iterations = std::map<std::uint64_t, std::string>;

[[noreturn]] void refuse_series(const fs::path& path, const std::string& reason) {
  throw InputError(path.string() + ": " + reason);
}

// A name with a place for the iteration.
struct NamePattern {
  std::string before, after;

  // From "data_%T.h5" or "data_%06T.h5".
  static std::optional<NamePattern> parse(const std::string& name) {
    for (std::size_t at = name.find('%'); at != std::string::npos; at = name.find('%', at + 1)) {
      const std::size_t end = name.find_first_not_of(decimal_digits, at + 1);
      if (end != std::string::npos && name[end] == 'T')
        return NamePattern{name.substr(0, at), name.substr(end + 1)};
    }
    return std::nullopt;
  }

  Iterations matches(const std::vector<std::string>& names) const {
    Iterations found;
    for (const std::string& name : names) {
      if (name.size() <= before.size() + after.size() || !name.starts_with(before) || !name.ends_with(after))
        continue;
      std::uint64_t number = 0;
      const char* last = name.data() + name.size() - after.size();
      const auto [end, error] = std::from_chars(name.data() + before.size(), last, number);
      if (end == last && error == std::errc()) found[number] = name;
    }
    return found;
  }
};

// The names to try in turn, the latest first.
std::vector<std::string> candidates(const Iterations& all, const SeriesChoice& choice) {
  std::vector<std::string> names;
  for (const auto& [number, name] : all)
    if (!choice.iteration || number == *choice.iteration) names.push_back(name);
  std::reverse(names.begin(), names.end());
  if (!names.empty() || all.empty() || !choice.iteration) return names;
  std::vector<std::string> numbers;
  for (const auto& entry : all) numbers.push_back(std::to_string(entry.first));
  if (numbers.size() > 12) {
    numbers.erase(numbers.begin() + 6, numbers.end() - 5);
    numbers[5] = "...";
  }
  refuse_series(choice.path, fmt::format("it has no iteration {}; set file_iteration to one of: {}",
                                         *choice.iteration, fmt::join(numbers, ", ")));
}

// The numbered HDF5 files of a folder must be one series.
NamePattern pattern_in_folder(const fs::path& folder, const std::vector<std::string>& names) {
  std::set<std::string> patterns;
  for (const fs::path name : names) {
    const std::string stem = name.stem().string(), extension = name.extension().string();
    const std::size_t number = stem.find_last_not_of(decimal_digits) + 1;
    if ((extension == ".h5" || extension == ".hdf5") && number < stem.size() && !stem.starts_with('.'))
      patterns.insert(stem.substr(0, number).append("%T").append(extension));
  }
  if (patterns.empty())
    refuse_series(folder,
                  "this folder has no numbered .h5 files; name one file, or convert other formats of "
                  "openPMD to HDF5 with openpmd-pipe");
  if (patterns.size() > 1)
    refuse_series(folder,
                  fmt::format("this folder has several series; name one of: {}", fmt::join(patterns, ", ")));
  return NamePattern::parse(*patterns.begin()).value();
}

std::vector<fs::path> candidate_files(const SeriesChoice& choice) {
  const fs::path& path = choice.path;
  if (Hdf5::is_hdf5(path)) return {path};
  if (path.extension().string().starts_with(".bp"))
    refuse_series(path, "ADIOS2 files cannot be read; convert them to HDF5 with openpmd-pipe");
  std::error_code error;
  const bool whole_folder = fs::is_directory(path, error);
  const fs::path folder = whole_folder ? path : path.parent_path();
  std::vector<std::string> names;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder.empty() ? "." : folder, error))
    names.push_back(entry.path().filename().string());
  if (error) refuse_series(path, "cannot list the folder: " + error.message());
  const NamePattern pattern =
      whole_folder ? pattern_in_folder(folder, names) : NamePattern::parse(path.filename().string()).value();
  std::vector<fs::path> files;
  for (const std::string& name : candidates(pattern.matches(names), choice)) files.push_back(folder / name);
  if (files.empty()) refuse_series(path, "no file has such a name");
  return files;
}

// A base path without %T, or without numbered groups, is a single iteration.
std::vector<std::string> candidate_groups(const Hdf5& root, const SeriesChoice& choice) {
  const std::string base = root.has_attribute("basePath") ? root.text("basePath") : "/data/%T/";
  const std::string parent = base.substr(0, base.find("%T"));
  const Hdf5 group = root.find(parent);
  const Iterations all = group && parent != base ? NamePattern().matches(group.names()) : Iterations();
  if (all.empty() && choice.iteration)
    refuse_series(choice.path, "its iterations are not numbered; leave out file_iteration");
  if (all.empty()) return {parent};
  std::vector<std::string> groups = candidates(all, choice);
  for (std::string& name : groups) name.insert(0, parent);
  return groups;
}

Hdf5 choose_species(const Hdf5& all, const SeriesChoice& choice) {
  if (all.has("position")) return all["."];  // older openPMD-beamphysics files have no group for the species
  const std::vector<std::string> names = all.names();
  if (std::find(names.begin(), names.end(), choice.species) != names.end()) return all[choice.species];
  if (all.has(group_name(choice.species))) return all[group_name(choice.species)];
  if (!choice.any_if_alone || names.size() != 1)
    refuse_series(choice.path, fmt::format("it has no species '{}'; set file_species to one of: {}",
                                           choice.species, fmt::join(names, ", ")));
  return all[names[0]];
}

}  // namespace

bool is_openpmd_series(const fs::path& path) {
  std::error_code error;
  if (fs::exists(path, error))
    return Hdf5::is_hdf5(path) || fs::is_directory(path, error) || path.extension() == ".bp";
  return NamePattern::parse(path.filename().string()).has_value();
}

SeriesPlace find_in_series(const SeriesChoice& choice) {
  for (const fs::path& file : candidate_files(choice)) {
    Hdf5 root = Hdf5::open(file);
    if (!root.has_attribute("openPMD"))
      refuse_series(file, "this HDF5 file is not openPMD; export its particles as a text table");
    if (!root.has_attribute("particlesPath")) continue;
    for (const std::string& group : candidate_groups(root, choice)) {
      const Hdf5 all = root.find(group + "/" + root.text("particlesPath"));
      if (!all || all.names().empty()) continue;
      Hdf5 iteration = root.find(group);
      return {file, std::move(root), std::move(iteration), choose_species(all, choice)};
    }
  }
  refuse_series(choice.path,
                "this snapshot has no particles; sparsepic writes them when output.particles_every is set");
}

}  // namespace sparsepic
