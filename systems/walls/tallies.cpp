#include "systems/walls/tallies.hpp"

#include <string>

#include "systems/shared/surfaces/surfaces.hpp"

namespace sparsepic {
namespace {

Tally add_surface_tally(Setup& setup, std::size_t species, const Surface& surface, const std::string& name,
                        ColumnDescription description) {
  description.label = setup.scene.species[species].name + " at " + surface.name;
  description.group += surface.is_wall() ? " the walls" : " the objects";
  description.surface = surface.name;
  description.comes_last |= !surface.is_wall();
  return setup.add_tally(species, name + "_" + surface.name, 1, description);
}

}  // namespace

SurfaceTallies::SurfaceTallies(Setup& setup) : by_species_(setup.scene.species.size()) {
  for (std::size_t s = 0; s < by_species_.size(); ++s)
    for (const Surface& surface : setup.scene.find<Surfaces>()->all)
      by_species_[s].push_back(
          {add_surface_tally(setup, s, surface, "absorbed",
                             {.unit = "number", .group = "Particles absorbed by"}),
           add_surface_tally(setup, s, surface, "energy",
                             {.unit = "energy", .group = "Power to", .ledger = "walls"})});
}

void install_emitted_tallies(Setup& setup) {
  std::vector<std::vector<Tally>> emitted(setup.scene.species.size());
  for (std::size_t s = 0; s < emitted.size(); ++s)
    for (const Surface& surface : setup.scene.find<Surfaces>()->all)
      emitted[s].push_back(
          add_surface_tally(setup, s, surface, "emitted",
                            {.unit = "number", .group = "Particles emitted by", .comes_last = true}));
  setup.add_task("emitted", Access().reads(components::position), [emitted](const Context& context) {
    for (const BirthRecord& birth : context.births())
      if (birth.surface >= 0) context.add_to(emitted[birth.species].at(birth.surface), birth.weight);
  });
}

}  // namespace sparsepic
