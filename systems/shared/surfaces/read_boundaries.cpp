// What [walls] says of the field. The walls phase reads what it says of the particles.
#include <fmt/format.h>

#include <map>

#include "engine/text/nearest_name.hpp"
#include "systems/shared/surfaces/wall_potentials.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

// The nearest spelling to another code's kind of wall would be other physics, so these say what is lacking.
void refuse_unsupported_field(const Value& field) {
  constexpr const char* no_dielectric = "no wall keeps the charge that reaches it";
  constexpr const char* no_circuit =
      "a conductor's potential is always given, and no charge or circuit sets it";
  constexpr const char* no_axis = "the domain is a Cartesian box, and has no axis of rotation";
  constexpr const char* no_open_wall = "no wall lets the field out into free space";
  const std::map<std::string, const char*> reasons{
      {"axis", no_axis},
      {"axisymmetric", no_axis},
      {"cylindrical", no_axis},
      {"dielectric", no_dielectric},
      {"insulator", no_dielectric},
      {"floating", no_circuit},
      {"circuit", no_circuit},
      {"open", no_open_wall},
      {"periodic", "an axis is periodic when it has no table under [walls]"}};
  const std::string typed = lower_case(field.text());
  const auto reason = reasons.find(typed);
  // A misspelling keeps some of its word, and is left to the usual suggestion.
  if (reason == reasons.end() && (typed.starts_with("cond") || typed.starts_with("sym"))) return;
  field.reject(
      fmt::format("'{}' is not supported{}. A wall's field is \"conductor\", which is at a given potential, "
                  "or \"symmetry\", "
                  "a mirror plane that no electric field crosses",
                  field.text(), reason == reasons.end() ? "" : fmt::format(": {}", reason->second)));
}

void read_boundary(const Options& table, int wall, Scene& scene, Expression& potential) {
  const Value field = table.get("field", "'conductor'");
  refuse_unsupported_field(field);
  const bool conducts = field.choice({"conductor", "symmetry"}) == "conductor";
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
