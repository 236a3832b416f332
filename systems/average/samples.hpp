// What this rank's particles add to the means in one step.
#pragma once

#include "engine/api/registry.hpp"
#include "systems/average/nodal_loads.hpp"
#include "systems/shared/means/means.hpp"

namespace sparsepic {
namespace components {

// A MeanLayout up to its events. A part is a species.
inline constexpr Array<double> step_sample{
    "step sample", Table::run, [](const Mesh& mesh, int) { return 8 * MeanLayout(mesh).events(); }};

}  // namespace components

void install_step_sample(Setup& setup, const Averaging& averaging, std::shared_ptr<NodalLoads> loads);

}  // namespace sparsepic
