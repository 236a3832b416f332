#pragma once

#include <string>

#include "engine/restart/checkpoint.hpp"

namespace sparsepic {

// Compares two resolved scenes in all but their output and their length. An InputError names each key that
// differs. `origin` is where the earlier one was found.
void require_same_physics(const std::string& earlier, const std::string& origin, const std::string& now,
                          bool compare_paths);

// Lets a particle file move, or be saved in another form, but not change. Every rank takes part, before the
// particles are loaded.
FileChecksums checksum_particle_files(const Scene& scene);
void require_same_files(const FileChecksums& earlier, const FileChecksums& now);

}  // namespace sparsepic
