#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/api/task.hpp"

namespace sparsepic {

// A part of a scene whose snapshots give momenta at the time of the positions.
struct CentredMomenta {};

// The velocities of these rows after half a Boris push, by axis. The task must read field_source(mesh).
std::array<std::vector<double>, 3> centred_velocities(const Scene& scene, const Context& context,
                                                      const SpeciesInfo& species,
                                                      std::span<const std::size_t> rows);

}  // namespace sparsepic
