#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/api/task.hpp"

namespace sparsepic {

// A scene has this if its snapshots give momenta at the time of the positions.
struct CentredMomenta {};

// The velocities of these rows after half a Boris push, by axis. The task must read field_source(mesh).
std::array<std::vector<double>, 3> centred_velocities(const Scene& scene, const Context& context,
                                                      const SpeciesInfo& species,
                                                      std::span<const std::size_t> rows);

// That half step knows nothing of the fields that plug-ins add.
void warn_of_unknown_fields(Setup& setup);

}  // namespace sparsepic
