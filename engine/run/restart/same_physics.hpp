#pragma once

#include <string>

#include "engine/api/plan.hpp"
#include "engine/run/restart/checkpoint.hpp"

namespace sparsepic {

// Compares two resolved scenes in all but their output and their length. An InputError names each key that
// differs. `origin` is where the earlier one was found.
void require_same_physics(const std::string& earlier, const std::string& origin, const std::string& now,
                          bool compare_paths);

// Lets a particle file move, or be saved in another form, but not change. Every rank takes part, before the
// particles are loaded.
InputChecksums checksum_inputs(const Plan& plan, const std::vector<std::string>& plugins);
// A changed plug-in is only a warning, since a new release may need it rebuilt.
void require_same_inputs(const InputChecksums& earlier, const InputChecksums& now,
                         std::vector<std::string>& warnings);

}  // namespace sparsepic
