// What this rank's particles add to the means in one step.
#pragma once

#include "engine/api/registry.hpp"
#include "systems/device/means.hpp"

namespace sparsepic {
namespace components {

// A part is a species. The first is a MeanLayout up to its events; the second is the loads of those born.
inline constexpr Array<double> step_sample{
    "step sample", Table::run, [](const Mesh& mesh, int) { return 8 * MeanLayout(mesh).events(); }};
inline constexpr Array<double> birth_sample{"birth sample", Table::run,
                                            [](const Mesh& mesh, int) { return 8 * MeanLayout(mesh).nodes; }};

}  // namespace components

void install_samples(Setup& setup, const Averaging& averaging);

}  // namespace sparsepic
