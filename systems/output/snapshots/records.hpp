// The two halves of an openPMD snapshot.
#pragma once

#include "engine/api/task.hpp"
#include "engine/io/hdf5.hpp"
#include "systems/output/profiles/means.hpp"
#include "systems/shared/splines/density.hpp"
#include "systems/shared/units/si_units.hpp"

namespace sparsepic {

// Samples are made and written a slab at a time, so a fine grid takes disk space but little memory.
constexpr std::size_t slab_values = std::size_t{1} << 20;

void write_meshes(const Hdf5& meshes, const Context& context, const SiUnits& si, const Scene& scene,
                  Density& density);

// Nothing, unless the scene has objects.
void write_objects(const Hdf5& meshes, const Scene& scene, const Mesh& mesh, const SiUnits& si);

void write_mean_meshes(const Hdf5& meshes, const Means& means, const SiUnits& si);

// Every rank takes part. One particle in `particles_stride` is written: rank after rank, and each rank's in
// the order of their ids.
void write_species(const Hdf5& particles, const Scene& scene, const Context& context, const SiUnits& si,
                   const SpeciesInfo& species, const std::vector<Column>& added);

}  // namespace sparsepic
