#include <fmt/core.h>

#include <numeric>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/api/plan.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/load/external_survey.hpp"
#include "systems/load/files/particle_file.hpp"
#include "systems/load/notes.hpp"
#include "systems/load/read_species.hpp"
#include "systems/load/resolution.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

void fill_species(const ParticleSource& source, Species& species) {
  source.fill(species);
  if (!(std::abs(species.charge) * species.total_weight < 1e150))
    throw InputError(
        fmt::format("the total charge of the species '{}' is too large to compute with", species.name));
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
  for (const std::string& warning : survey_external_fields(scene)) setup.warn(warning);
  add_model_notes(setup);
  for (const SpeciesSpec& spec : scene.species)
    if (spec.rows)
      setup.plan().inputs.push_back({spec.name, spec.file, [&spec] { return rows_checksum(*spec.rows); },
                                     [&spec] { *spec.rows = {}; }});

  setup.add_loader([sources](std::vector<Species>& all) mutable {
    for (Species& species : all) fill_species(std::exchange(sources[species.index], {}), species);
  });
}

}  // namespace

void register_load(Registry& registry) {
  registry.readers.emplace_back(read_all_species);
  const std::vector<std::string> amounts{"particles", "particles_per_cell", "file"};
  registry.alternatives.push_back({"species.*", amounts, amounts});
  registry.alternatives.push_back({"species.*", {"number_density"}, {"density", "mean_density"}});
  registry.add(
      {"load", "scene", "draws each species from its expressions, or takes it from its file", install_load});
}

}  // namespace sparsepic
