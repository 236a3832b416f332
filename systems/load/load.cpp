#include <fmt/core.h>

#include <numeric>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/api/parallel.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/world/blank_species.hpp"
#include "systems/load/files/particle_file.hpp"
#include "systems/load/resolution.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

Species make_species(const Scene& scene, std::size_t index, const ParticleSource& source) {
  const SpeciesSpec& spec = scene.species[index];
  Species species = blank_species(scene, index);
  if (spec.count > 0) {
    species.total_weight = spec.mean_density * scene.mesh.volume();
    species.weight_scale = species.total_weight / static_cast<double>(spec.count);
  }
  source.fill(species);
  parallel_each(species.count, 1, [id = species.id.data(), first = species.first_id](std::size_t row) {
    id[row] = first + row;
  });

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
    const int columns = scene.mesh.dimension + 4 + (spec.rows && spec.rows->has_weights ? 1 : 0);
    setup.reserve(8.0 * columns * static_cast<double>(ranks::share(spec.count).count));
  }
  if (!faults.empty()) throw InputError(faults);

  for (const std::string& warning : resolution_warnings(scene, sources)) setup.warn(warning);
  setup.add_loader([&scene, sources](std::vector<Species>& all) mutable {
    for (std::size_t s = 0; s < sources.size(); ++s)
      all.push_back(make_species(scene, s, std::exchange(sources[s], {})));
  });
}

}  // namespace

void register_load(Registry& registry) {
  registry.add(
      {"load", "scene", "draws each species from its expressions, or takes it from its file", install_load});
}

}  // namespace sparsepic
