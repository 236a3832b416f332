#pragma once

#include <filesystem>
#include <optional>

#include "components/mesh.hpp"
#include "systems/load/files/particle_file.hpp"
#include "systems/load/files/series.hpp"
#include "systems/shared/units/si_units.hpp"

namespace sparsepic {

struct SnapshotRequest {
  SeriesChoice choice;
  std::optional<double> charge, mass;  // the scene's, for a file that has none
};

struct SnapshotSpecies {
  std::filesystem::path file;  // the one chosen from a series
  ParticleRows rows;
  double charge = -1;
  double mass = 1;
};

// Reads this rank's share of a species from openPMD, in the scene's units and axes. Every fault is an
// InputError.
SnapshotSpecies read_snapshot(const SnapshotRequest& request, const MeshShape& mesh, const SiUnits& units);

}  // namespace sparsepic
