#pragma once

#include <filesystem>

#include "engine/api/options.hpp"
#include "engine/api/scene.hpp"
#include "engine/scene/setting.hpp"
#include "systems/units/si_units.hpp"

namespace sparsepic {

constexpr int max_mesh_level(int dimension) { return dimension == 2 ? 20 : 16; }

// Reads everything but [systems]. Faults go to `findings`, and the scene is usable all the same, so that
// the systems can still be checked.
Scene read_scene(const Options& root, Findings& findings, const std::filesystem::path& folder);

// Reads a vector of three numbers or expressions, zero by default.
VectorExpression read_vector(const Options& table, const std::string& key, const Variables& allowed);

SpeciesSpec read_species(const std::string& name, const Options& table, const MeshShape& mesh,
                         const SiUnits& units, const std::filesystem::path& folder);

}  // namespace sparsepic
