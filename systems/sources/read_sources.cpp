#include "systems/sources/read_sources.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/api/by_species.hpp"
#include "systems/shared/sampling/open_space.hpp"

namespace sparsepic {
namespace {

// Returns whether all of them are known.
bool read_members(const Options& table, const Scene& scene, SourceSpec& source) {
  const Value names = table.required("species");
  const std::vector<Value> listed = names.is_list() ? names.list(1, 100) : std::vector{names};
  for (const Value& name : listed) {
    const std::size_t species = scene.species_to_create(name);
    if (name.is_faulty()) continue;
    source.members.push_back({species, {}, {}});
    const SpeciesSpec &first = scene.species[source.members[0].species], &own = scene.species[species];
    if (std::abs(scene.weight_of(own) - scene.weight_of(first)) > 1e-12 * scene.weight_of(first))
      name.reject(
          fmt::format("species that are born together need the same weight, but '{}' has {:.12g} and '{}' "
                      "has {:.12g}; give both the same 'weight', or give each a source of its own",
                      first.name, scene.weight_of(first), own.name, scene.weight_of(own)));
  }
  return !listed.empty() && source.members.size() == listed.size();
}

void read_surface(const Value& wall, const Scene& scene, SourceSpec& source) {
  const Surfaces none;
  const Surfaces& surfaces = scene.find<Surfaces>() != nullptr ? *scene.find<Surfaces>() : none;
  std::vector<std::string> names = scene.mesh.geometry().names_of_walls();
  for (const Surface& surface : surfaces.all)
    if (!surface.is_wall()) names.push_back(surface.name);
  // A wall may be named in any letter case, but two objects may differ in that alone.
  const std::string name =
      wall.is_text() && surfaces.named(wall.text()) >= 0 ? wall.text() : wall.choice(names);
  source.surface = surfaces.named(name);
  if (source.surface < 0) wall.reject(fmt::format("the scene has no [walls.{}]", name));
  source.side = source.surface < 0 ? BoxSide() : surfaces.all[source.surface].side;
}

void read_plane(const Options& plane, const MeshShape& mesh, SourceSpec& source) {
  std::vector<std::string> directions;
  for (int axis = 0; axis < mesh.dimension; ++axis)
    for (const char* sign : {"+", "-"}) directions.push_back(sign + mesh.geometry().axis_name(axis));
  const std::string direction = plane.required("towards").choice(directions);
  source.side =
      BoxSide::numbered(static_cast<int>(std::ranges::find(directions, direction) - directions.begin()));
  const int axis = source.side->axis;
  const Value at = plane.required("at");
  const double fraction = (at.real() - mesh.origin[axis]) / mesh.length[axis];
  if (fraction < -1e-12 || fraction > 1 + 1e-12)
    at.reject(
        fmt::format("is outside the domain, which spans {} to {}", mesh.place(axis, 0), mesh.place(axis, 1)));
  source.plane = std::clamp(fraction, 0.0, 1.0);
}

void read_strength(const Options& table, const Scene& scene, SourceSpec& source) {
  Variables allowed = scene.variables(true);
  const std::optional<Value> rate = table.find("rate"), wall = table.find("wall"),
                             plane = table.find("plane"), flux = table.find("flux");
  if (rate && !wall && !plane && !flux) {
    source.strength = rate->expression(allowed, Range::non_negative);
    table.ignore("velocities", "the source is in the volume");
  } else if (!rate && wall.has_value() != plane.has_value() && flux) {
    if (wall) read_surface(*wall, scene, source);
    if (plane) read_plane(Options(*plane), scene.mesh, source);
    if (source.side) allowed[source.side->axis] = false;
    source.strength = flux->expression(allowed, Range::non_negative);
    if (const std::optional<Value> velocities = table.find("velocities"))
      source.is_gaussian = velocities->choice({"flux", "gaussian"}) == "gaussian";
  } else {
    table.find("velocities");
    table.reject(
        "needs either 'rate', for the volume, or both 'wall' and 'flux', or both 'plane' and 'flux'");
  }
}

void hide_behind_objects(const Options& table, const Scene& scene, SourceSpec& source) {
  const Expression whole = source.strength;
  if (source.is_in_volume())
    source.strength = outside_bodies(whole, scene);
  else if (source.plane)
    source.strength =
        on_open_plane(whole, scene, *source.side, scene.mesh.place(source.side->axis, *source.plane));
  else if (source.side && source.surface >= 0)
    source.strength = on_open_side(whole, scene, scene.find<Surfaces>()->all[source.surface]);
  if (is_wholly_hidden(whole, source.strength, scene))
    table.reject(
        source.surface < 0
            ? "lies wholly inside a body, where no particle can be born; move it, or give the body's name as "
              "its 'wall' to emit from the surface"
            : "has its flux only where the plasma cannot reach that surface; check which objects cover it");
}

void read_velocities(const Options& table, const Scene& scene, const SourceSpec& source,
                     SourceSpec::Member& member) {
  const SpeciesSpec& species = scene.species[member.species];
  const auto read_three = [&](const Value& list, Range range, VectorExpression& vector) {
    int axis = 0;
    for (const Value& value : list.list(3, 3))
      vector[axis++] = value.expression(scene.variables(true), range);
  };
  if (const std::optional<Value> temperature = value_for_species(table, "temperature", species)) {
    if (temperature->is_list())
      read_three(*temperature, Range::non_negative, member.temperature);
    else
      member.temperature.fill(temperature->expression(scene.variables(true), Range::non_negative));
  }
  const std::optional<Value> drift = value_for_species(table, "drift", species);
  if (!drift) return;
  read_three(*drift, Range::any, member.drift);
  const std::optional<BoxSide>& side = source.side;
  if (side && !(source.plane && source.is_gaussian) && member.temperature[side->axis].is_zero() &&
      member.drift[side->axis].is_constant() && side->inwards() * member.drift[side->axis].value() < 0)
    drift->reject(
        source.plane
            ? "points against the plane's direction, so no cold particle can cross; reverse its sign"
            : fmt::format("points out through the wall {}, so no cold particle can come in; reverse its sign",
                          side->name(scene.mesh)));
}

}  // namespace

void read_sources(const Options& root, Scene& scene) {
  if (!root.find("sources") || scene.species.empty()) return;
  const Options table = root.table("sources");
  Sources sources;
  for (const std::string& name : table.keys()) {
    if (!table.required(name).is_table()) {
      table.required(name).reject("belongs under a named source, as [sources.ionization]");
      continue;
    }
    SourceSpec& source = sources.all.emplace_back();
    source.name = name;
    const Options own = table.table(name);
    const bool members_are_known = read_members(own, scene, source);
    read_strength(own, scene, source);
    hide_behind_objects(own, scene, source);
    for (SourceSpec::Member& member : source.members) read_velocities(own, scene, source, member);
    const auto is_member = [&](std::size_t s) {
      return std::ranges::count(source.members, s, &SourceSpec::Member::species) > 0;
    };
    for (const char* key : {"temperature", "drift"})
      for (const Value& entry : unused_species_entries(own, key, scene, is_member))
        if (members_are_known)
          entry.reject("this source does not create that species; add it to 'species', or remove this");
  }
  if (sources.all.empty()) return;
  scene.features |= with_births;
  scene.add<Sources>() = sources;
}

}  // namespace sparsepic
