#include <fmt/core.h>

#include "engine/api/errors.hpp"
#include "systems/collide/input/collisions.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

void install_null_collisions(Setup& setup) {
  const Collisions* collisions = setup.scene.part<Collisions>();
  if (collisions == nullptr) return;
  for (std::size_t s = 0; s < collisions->by_species.size(); ++s)
    for (const Process& process : collisions->by_species[s])
      setup.note(fmt::format("{}: {} from {}", setup.scene.species[s].name, process.name, process.origin));
  setup.add_loader(
      [](std::vector<Species>&) { throw InputError("collisions can be checked, but not yet run"); });
}

}  // namespace

void register_collide(Registry& registry) {
  registry.readers.emplace_back(read_collisions);
  registry.alternatives.push_back({"gases.*", {"pressure", "density"}, {"pressure", "density"}});
  registry.alternatives.push_back({"collisions.*", {"file"}, {"builtin", "processes"}});
  registry.alternatives.push_back(
      {"collisions.*",
       {"builtin", "processes"},
       {"builtin", "processes", "file", "target", "database", "projectile", "frame"}});
  registry.add(
      {"collide", "null", "collides particles with the gases, by null collisions", install_null_collisions});
}

}  // namespace sparsepic
