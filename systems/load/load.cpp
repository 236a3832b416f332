#include <fmt/core.h>

#include <numeric>
#include <utility>

#include "engine/errors.hpp"
#include "engine/input/particle_file.hpp"
#include "engine/parallel.hpp"
#include "systems/builtin.hpp"
#include "systems/load/resolution.hpp"

namespace sparsepic {
namespace {

Species make_species(const MeshShape& mesh, const SpeciesSpec& spec, const ParticleSource& source) {
  Species species;
  species.name = spec.name;
  species.charge = spec.charge;
  species.mass = spec.mass;
  species.count = spec.count;
  if (spec.count > 0) {
    species.total_weight = spec.mean_density * mesh.volume();
    species.weight_scale = species.total_weight / static_cast<double>(spec.count);
  }
  const std::size_t rows = padded_rows(spec.count);
  for (int axis = 0; axis < 3; ++axis) {
    if (axis < mesh.dimension) species.column(components::position, axis) = Buffer<double>(rows);
    species.column(components::velocity, axis) = Buffer<double>(rows);
  }
  source.fill(species);
  species.id = Buffer<std::uint64_t>(rows);
  parallel_each(spec.count, 1, [id = species.id.data()](std::size_t row) { id[row] = row; });

  if (!(std::abs(species.charge) * species.total_weight < 1e150))
    throw InputError(
        fmt::format("the total charge of the species '{}' is too large to compute with", spec.name));
  return species;
}

void install_load(Setup& setup) {
  const Scene& scene = setup.scene;
  std::vector<ParticleSource> sources;
  std::string faults;
  for (const SpeciesSpec& spec : scene.species) {
    try {
      sources.push_back(spec.rows ? file_source(scene, spec) : drawn_source(scene, spec));
    } catch (const InputError& error) {
      faults += (faults.empty() ? "" : "\n") + std::string(error.what());
    }
    const int columns = scene.mesh.dimension + 4 + (spec.rows && !spec.rows->weight.empty() ? 1 : 0);
    setup.reserve(8.0 * columns * static_cast<double>(spec.count));
  }
  if (!faults.empty()) throw InputError(faults);

  for (const std::string& warning : resolution_warnings(scene, sources)) setup.warn(warning);
  setup.add_loader([&scene, sources](std::vector<Species>& all) mutable {
    for (std::size_t s = 0; s < sources.size(); ++s)
      all.push_back(make_species(scene.mesh, scene.species[s], std::exchange(sources[s], {})));
  });
}

}  // namespace

void register_load(Registry& registry) {
  registry.add(
      {"load", "scene", "draws each species from its expressions, or takes it from its file", install_load});
}

}  // namespace sparsepic
