#pragma once

#include "engine/api/plan.hpp"
#include "engine/api/registry.hpp"
#include "engine/scene/setting.hpp"

namespace sparsepic {

// Reads [systems], and installs a system for each phase and then the extra ones.
Plan choose_systems(const Registry& registry, const Options& table, const Scene& scene, const Mesh& mesh,
                    Isa isa, Findings& findings, bool has_particles = false);

}  // namespace sparsepic
