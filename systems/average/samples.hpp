// What this rank's particles add to the means in one step.
#pragma once

#include "engine/api/registry.hpp"
#include "systems/device/means.hpp"

namespace sparsepic {
namespace components {

// A MeanLayout up to its events. A part is a species.
inline constexpr Array<double> step_sample{
    "step sample", Table::run, [](const Mesh& mesh, int) { return 8 * MeanLayout(mesh).events(); }};
// The loads of those born. See birth_part.
inline constexpr Array<double> birth_sample{"birth sample", Table::run,
                                            [](const Mesh& mesh, int) { return 8 * MeanLayout(mesh).nodes; }};

}  // namespace components

// The values of the species' `every` in rising order, with 1 always among them.
std::vector<std::int64_t> spans_of(const Scene& scene);

// The births of a species are kept apart by the span of the push that caused them.
inline int birth_part(const Scene& scene, std::size_t span_index, std::size_t species) {
  return static_cast<int>(span_index * scene.species.size() + species);
}

void install_samples(Setup& setup, const Averaging& averaging);

}  // namespace sparsepic
