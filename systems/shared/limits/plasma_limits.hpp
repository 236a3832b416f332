// Says when the time step or the mesh is too coarse for a plasma, and what to change.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/api/scene.hpp"

namespace sparsepic {

// One species where it is densest.
struct PlasmaPeak {
  double density = 0;
  double thermal_speed = 0;  // along the mesh's axes
};

// If `every` steps turn this frequency by more than `max_phase`.
std::optional<std::string> step_warning(const Scene& scene, std::int64_t every, const std::string& name,
                                        double frequency, const std::string& remark, double max_phase);

// There is one peak for each species.
std::optional<std::string> plasma_frequency_warning(const Scene& scene, const std::vector<PlasmaPeak>& peaks);
std::optional<std::string> debye_length_warning(const Scene& scene, const std::vector<PlasmaPeak>& peaks);
// If the slope of a potential of degree 1 would heat the plasma noticeably in the whole run, on these grids.
std::optional<std::string> slope_heating_warning(const Scene& scene, const std::vector<PlasmaPeak>& peaks,
                                                 const MeshShape& grids);

}  // namespace sparsepic
