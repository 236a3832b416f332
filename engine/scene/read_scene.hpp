#pragma once

#include <filesystem>

#include "engine/api/registry.hpp"
#include "engine/scene/setting.hpp"

namespace sparsepic {

// Reads the seed, constants, domain, mesh and time, and has the registry's readers read their own tables.
// Faults go to `findings`, and the scene is usable all the same, so that the systems can still be checked.
Scene read_scene(const Options& root, Findings& findings, const std::filesystem::path& folder,
                 const Registry& registry);

}  // namespace sparsepic
