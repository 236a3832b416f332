#include "systems/sources/read_sources.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/api/by_species.hpp"
#include "systems/shared/surfaces/emission.hpp"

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

void read_wall(const Value& wall, const MeshShape& mesh, SourceSpec& source) {
  const std::string name = wall.choice({wall_names.begin(), wall_names.end()});
  source.wall = static_cast<int>(std::ranges::find(wall_names, name) - wall_names.begin());
  if (!mesh.has_walls(source.wall / 2)) wall.reject(fmt::format("the scene has no [walls.{}]", name));
}

void read_plane(const Options& plane, const MeshShape& mesh, SourceSpec& source) {
  std::vector<std::string> directions{"+x", "-x", "+y", "-y", "+z", "-z"};
  directions.resize(2 * static_cast<std::size_t>(mesh.dimension));
  const std::string direction = plane.required("towards").choice(directions);
  source.wall = static_cast<int>(std::ranges::find(directions, direction) - directions.begin());
  const int axis = source.wall / 2;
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
    if (wall) read_wall(*wall, scene.mesh, source);
    if (plane) read_plane(Options(*plane), scene.mesh, source);
    allowed[source.wall / 2] = false;
    source.strength = flux->expression(allowed, Range::non_negative);
    if (const std::optional<Value> velocities = table.find("velocities"))
      source.is_gaussian = velocities->choice({"flux", "gaussian"}) == "gaussian";
  } else {
    table.find("velocities");
    table.reject(
        "needs either 'rate', for the volume, or both 'wall' and 'flux', or both 'plane' and 'flux'");
  }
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
  const int wall = source.wall;
  if (wall >= 0 && !(source.plane && source.is_gaussian) && member.temperature[wall / 2].is_zero() &&
      member.drift[wall / 2].is_constant() && inwards(wall) * member.drift[wall / 2].value() < 0)
    drift->reject(
        source.plane
            ? "points against the plane's direction, so no cold particle can cross; reverse its sign"
            : fmt::format("points out through the wall {}, so no cold particle can come in; reverse its sign",
                          wall_names[wall]));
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
  scene.add_part<Sources>() = sources;
}

}  // namespace sparsepic
