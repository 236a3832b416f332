// Checks of the chosen systems against the scene and each other.
#pragma once

#include <span>

#include "engine/api/findings.hpp"
#include "engine/api/plan.hpp"

namespace sparsepic {

// Rejects `use` if the scene needs a capability that concerns one of these tasks of the system, and the
// system has not declared it. `features` are those that the scene has by way of its systems.
void require_capabilities(const Registry& registry, const Scene& scene, const SystemInfo& system,
                          std::span<const Task> tasks, const Value& use, unsigned features = 0);

void check_plan(const Registry& registry, const Scene& scene, const Plan& plan, Findings& findings);

}  // namespace sparsepic
