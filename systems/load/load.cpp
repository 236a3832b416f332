#include <fmt/format.h>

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
#include "systems/load/species_start.hpp"
#include "systems/shared/capabilities/capabilities.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

void fill_all(const Scene& scene, std::vector<ParticleSource>& sources, std::vector<Species>& all) {
  const SpeciesStarts& starts = *scene.find<SpeciesStarts>();
  for (Species& species : all)
    if (const ParticleSource source = std::exchange(sources[species.index], {});
        !starts[species.index].leader)
      source.fill(species);
  for (Species& species : all) {
    if (const std::optional<std::size_t> leader = starts[species.index].leader)
      fill_on_positions(scene, all[*leader], species);
    if (!(std::abs(species.charge) * species.total_weight < 1e150))
      throw InputError(
          fmt::format("the total charge of the species '{}' is too large to compute with", species.name));
  }
}

// A species on another's positions is bunched as much as that one is.
void share_peaks(const Scene& scene, std::vector<ParticleSource>& sources) {
  for (std::size_t s = 0; s < sources.size(); ++s) {
    const std::optional<std::size_t> leader = start_of(scene, scene.species[s]).leader;
    if (const double mean = leader ? scene.species[*leader].mean_density : 0; mean > 0)
      sources[s].peak_density = sources[*leader].peak_density / mean * scene.species[s].mean_density;
  }
}

bool has_own_weights(const Scene& scene, const SpeciesSpec& spec) {
  const std::optional<CellLayout>& layout = start_of(scene, spec).layout;
  return spec.rows ? spec.rows->has_weights : layout && !layout->has_equal_weights();
}

void install_load(Setup& setup) {
  if (setup.plan().has_particles) return;
  const Scene& scene = setup.scene;
  std::vector<ParticleSource> sources;
  std::string faults;
  for (const SpeciesSpec& spec : scene.species) {
    try {
      sources.push_back(spec.rows ? file_source(scene, spec) : drawn_source(scene, spec));
    } catch (const InputError& error) {
      faults += (faults.empty() ? "" : "\n") + std::string(error.what());
    }
    const std::optional<std::size_t> leader = start_of(scene, spec).leader;
    const int columns =
        scene.mesh.dimension + 4 + (has_own_weights(scene, leader ? scene.species[*leader] : spec) ? 1 : 0);
    setup.reserve(8.0 * columns * static_cast<double>(ranks::share(spec.count).count));
  }
  if (!faults.empty()) throw InputError(faults);
  share_peaks(scene, sources);

  for (const ParticleSource& source : sources)
    if (!source.warning.empty()) setup.warn(source.warning);
  for (const std::string& warning : resolution_warnings(scene, sources)) setup.warn(warning);
  for (const std::string& warning : survey_external_fields(scene)) setup.warn(warning);
  add_model_notes(setup);
  for (const SpeciesSpec& spec : scene.species)
    if (spec.rows)
      setup.plan().inputs.push_back({spec.name, spec.file, [&spec] { return rows_checksum(*spec.rows); },
                                     [&spec] { *spec.rows = {}; }});

  setup.add_loader([&scene, sources](std::vector<Species>& all) mutable { fill_all(scene, sources, all); });
}

}  // namespace

void register_load(Registry& registry) {
  registry.readers.emplace_back(read_all_species);
  const std::vector<std::string> amounts{"particles", "particles_per_cell", "weight", "file", "layout"};
  std::vector<std::string> origins = amounts;
  origins.emplace_back("positions");
  registry.alternatives.push_back({"species.*", {"file", "layout", "positions"}, origins});
  registry.alternatives.push_back({"species.*", amounts, amounts});
  const std::vector<std::string> spreads{"temperature", "thermal_speed"};
  registry.alternatives.push_back({"species.*", spreads, spreads});
  registry.alternatives.push_back({"species.*", {"number_density"}, {"density", "mean_density"}});
  registry.add({.phase = "load",
                .name = "scene",
                .summary = "draws each species from its expressions, or takes it from its file",
                .install = install_load,
                .capabilities = {capability::surfaces}});
}

}  // namespace sparsepic
