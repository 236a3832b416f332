#include "engine/platform/control_group.hpp"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

namespace sparsepic {
namespace {

constexpr double no_group_limit = std::numeric_limits<double>::infinity();

bool lists_controller(const std::string& list, const std::string& controller) {
  return ("," + list + ",").find("," + controller + ",") != std::string::npos;
}

// mountinfo writes a blank or a backslash in octal, as \040.
std::filesystem::path unescaped_mount_path(std::string text) {
  for (std::size_t at = text.find('\\'); at != std::string::npos; at = text.find('\\', at + 1))
    text.replace(at, 4, 1, static_cast<char>(std::strtol(text.substr(at + 1, 3).c_str(), nullptr, 8)));
  return text;
}

// Version 2 has one tree, whose list of controllers is empty.
std::optional<std::filesystem::path> own_group(const std::filesystem::path& root,
                                               const std::string& controller) {
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string id, controllers, group; std::getline(groups, id, ':') &&
                                           std::getline(groups, controllers, ':') &&
                                           std::getline(groups, group);)
    if (lists_controller(controllers, controller)) return group;
  return std::nullopt;
}

// The folders of the process's group and of those above it.
std::vector<std::filesystem::path> group_folders(const std::filesystem::path& root,
                                                 const std::string& controller) {
  std::vector<std::filesystem::path> folders;
  std::ifstream mounts(root / "proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    const std::size_t dash = line.find(" - ");
    if (dash == std::string::npos) continue;
    std::string skipped, top, place, type;
    std::istringstream(line) >> skipped >> skipped >> skipped >> top >> place;
    std::istringstream(line.substr(dash)) >> skipped >> type;
    const bool unified = type == "cgroup2";
    if (!unified && (type != "cgroup" || !lists_controller(line.substr(line.rfind(' ') + 1), controller)))
      continue;
    const auto group = own_group(root, unified ? "" : controller);
    if (!group) continue;
    // A container mounts only its own branch of the tree.
    const std::filesystem::path below = group->lexically_relative(unescaped_mount_path(top));
    if (!below.empty() && *below.begin() == "..") continue;
    folders.push_back(root / unescaped_mount_path(place).relative_path());
    for (const std::filesystem::path& name : below) folders.push_back(folders.back() / name);
  }
  return folders;
}

// "max" and -1 mean that there is no limit, as does a missing file.
double read_group_limit(std::istream&& file) {
  double value = 0;
  return file >> value && value > 0 ? value : no_group_limit;
}

double quota_in_cores(const std::filesystem::path& folder) {
  double quota = 0, period = 0;
  if (!(std::ifstream(folder / "cpu.max") >> quota >> period)) {
    std::ifstream(folder / "cpu.cfs_quota_us") >> quota;
    std::ifstream(folder / "cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? quota / period : no_group_limit;
}

}  // namespace

double control_group_bytes(const std::filesystem::path& root) {
  double limit = no_group_limit;
  for (const std::filesystem::path& folder : group_folders(root, "memory"))
    for (const char* name : {"memory.max", "memory.limit_in_bytes"})
      limit = std::min(limit, read_group_limit(std::ifstream(folder / name)));
  return limit;
}

double control_group_cores(const std::filesystem::path& root) {
  double limit = no_group_limit;
  for (const std::filesystem::path& folder : group_folders(root, "cpu"))
    limit = std::min(limit, quota_in_cores(folder));
  return limit;
}

}  // namespace sparsepic
