#pragma once

#include <filesystem>
#include <string>

#include "components/mesh.hpp"
#include "engine/input/particle_file.hpp"

namespace sparsepic {

struct SnapshotSpecies {
  ParticleRows rows;
  double charge = -1;
  double mass = 1;
};

// Reads this rank's share of a species from one of our own snapshots. With `any_if_alone`, a snapshot of one
// species gives that one, whatever its name. Every fault is an InputError.
SnapshotSpecies read_snapshot(const std::filesystem::path& path, const std::string& species,
                              bool any_if_alone, const MeshShape& mesh);

}  // namespace sparsepic
