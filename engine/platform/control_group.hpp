// The limits that Linux's control groups put on this process, as containers and batch systems set them.
#pragma once

#include <filesystem>

namespace sparsepic {

// Each is the tightest of the process's own group and those above it, in either version of the tree, and is
// infinite if there is none. /proc and the mounts that it names are looked for under `root`.
double control_group_bytes(const std::filesystem::path& root = "/");
double control_group_cores(const std::filesystem::path& root = "/");

}  // namespace sparsepic
