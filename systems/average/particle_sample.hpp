// What this rank's particles add to a diagnostic in one step.
#pragma once

#include <memory>

#include "engine/api/registry.hpp"
#include "systems/average/nodal_loads.hpp"
#include "systems/shared/means/diagnostic.hpp"

namespace sparsepic {
namespace components {

// A view of the measurements of particles, one after the other. A part is a diagnostic.
inline constexpr Array<std::span<double>> particle_sample{
    "particle sample", Table::run, [](const Mesh&, int) { return sizeof(std::span<double>); }};

}  // namespace components

void install_particle_sample(Setup& setup, int diagnostic, std::shared_ptr<NodalLoads> loads);

}  // namespace sparsepic
