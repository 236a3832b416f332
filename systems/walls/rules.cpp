#include "systems/walls/rules.hpp"

#include <fmt/format.h>

#include "engine/api/by_species.hpp"
#include "systems/shared/units/thermal_speed.hpp"

namespace sparsepic {
namespace {

using Kind = WallRule::Kind;

double speed_at(const Value& temperature, const Scene& scene, std::size_t species) {
  return thermal_speed_of(scene, temperature.real(Range::non_negative), scene.species[species].mass);
}

void read_kinds(const Options& table, int wall, const Scene& scene, WallRules& rules) {
  const std::string usual = scene.mesh.boundary[wall] == Boundary::symmetry ? "reflect" : "absorb";
  table.get("particles", "'" + usual + "'");
  bool any_thermal = false;
  for (std::size_t s = 0; s < scene.species.size(); ++s) {
    const std::optional<Value> given = value_for_species(table, "particles", scene.species[s]);
    const std::string kind = given ? given->choice({"absorb", "reflect", "thermal"}) : usual;
    WallRule& rule = rules.by_species[s][wall];
    rule.kind = kind == "absorb" ? Kind::absorb : kind == "reflect" ? Kind::reflect : Kind::thermal;
    if (!given || rule.kind != Kind::thermal) continue;
    any_thermal = true;
    if (const std::optional<Value> temperature = value_for_species(table, "temperature", scene.species[s]))
      rule.thermal_speed = speed_at(*temperature, scene, s);
    else
      given->reject(fmt::format("a thermal wall needs a 'temperature' for '{}'", scene.species[s].name));
  }
  if (!any_thermal) table.ignore("temperature", "this wall is thermal for no species");
  const auto is_thermal = [&](std::size_t s) { return rules.by_species[s][wall].kind == Kind::thermal; };
  for (const Value& entry : unused_species_entries(table, "temperature", scene, is_thermal))
    entry.warn("has no effect, since this wall is not thermal for that species");
}

void read_emission(const Options& table, int wall, const Scene& scene, WallRules& rules) {
  constexpr double max_yield = 1000;
  const Value from = table.required("from");
  WallRule& rule = rules.by_species[scene.species_named(from)][wall];
  if (rule.kind != Kind::absorb)
    from.reject("only a particle that is absorbed releases others, and this wall does not absorb these");
  const std::size_t species = scene.species_to_create(table.required("species"));
  const Value yield = table.required("yield");
  if (yield.real(Range::non_negative) > max_yield) yield.reject(fmt::format("must be at most {}", max_yield));
  rule.emissions.push_back(
      {species, yield.real(Range::non_negative), speed_at(table.get("temperature", "0"), scene, species)});
}

}  // namespace

void read_wall_rules(const Options& root, Scene& scene) {
  if (!root.find("walls")) return;
  WallRules rules;
  rules.by_species.resize(scene.species.size());
  for (int wall = 0; wall < wall_count; ++wall)
    if (const std::optional<Value> table = root.table("walls").find(wall_names[wall])) {
      if (scene.species.empty()) {
        Options(*table).leave_unjudged();
        continue;
      }
      read_kinds(Options(*table), wall, scene, rules);
      if (const std::optional<Value> emit = Options(*table).find("emit"))
        for (const Value& entry : emit->list()) read_emission(Options(entry), wall, scene, rules);
    }
  if (scene.mesh.has_walls()) scene.add_part<WallRules>() = rules;
}

}  // namespace sparsepic
