#pragma once

#include <string>
#include <vector>

#include "engine/api/scene.hpp"

namespace sparsepic {

// Looks for places and times where the external fields are not finite. Throws an InputError if a particle
// starts at one. The others are returned as warnings, since no particle need ever reach them.
std::vector<std::string> survey_external_fields(const Scene& scene);

}  // namespace sparsepic
