// What [walls] says of the field. The walls phase reads what it says of the particles.
#include <fmt/format.h>

#include "systems/device/wall_potentials.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

void read_boundary(const Options& table, int wall, Scene& scene, Expression& potential) {
  const bool conducts = table.get("field", "'conductor'").choice({"conductor", "symmetry"}) == "conductor";
  scene.mesh.boundary[wall] = conducts ? Boundary::conductor : Boundary::symmetry;
  Variables along = scene.variables(true);
  along[wall / 2] = false;
  if (conducts)
    potential = table.get("potential", "0").expression(along);
  else if (const std::optional<Value> given = table.find("potential"))
    given->reject(
        "a plane of symmetry takes whatever potential the plasma has there; remove this, or set field = "
        "\"conductor\"");
}

void read_boundaries(const Options& root, Scene& scene) {
  if (!root.find("walls")) return;
  const Options walls = root.table("walls");
  WallPotentials potentials;
  for (int wall = 0; wall < wall_count; ++wall) {
    const std::optional<Value> own = walls.find(wall_names[wall]);
    if (!own) continue;
    read_boundary(Options(*own), wall, scene, potentials.of_wall[wall]);
    const bool on_an_axis = wall / 2 < scene.mesh.dimension;
    if (on_an_axis && walls.find(wall_names[wall ^ 1])) continue;
    own->reject(on_an_axis ? fmt::format("an axis has a wall at both ends or is periodic; add [walls.{}], or "
                                         "remove this table for a periodic axis",
                                         wall_names[wall ^ 1])
                           : fmt::format("the domain is {}D, so it has no such wall", scene.mesh.dimension));
    scene.mesh.boundary[wall] = Boundary::periodic;
  }
  if (!scene.mesh.has_walls()) return;
  scene.features |= with_walls;
  scene.add_part<WallPotentials>() = potentials;
}

}  // namespace

void register_boundaries(Registry& registry) { registry.readers.emplace_back(read_boundaries); }

}  // namespace sparsepic
