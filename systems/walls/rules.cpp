#include "systems/walls/rules.hpp"

#include <fmt/format.h>

#include <limits>

#include "engine/api/bounds.hpp"
#include "engine/api/by_species.hpp"
#include "systems/shared/surfaces/surfaces.hpp"
#include "systems/shared/units/thermal_speed.hpp"

namespace sparsepic {
namespace {

using Kind = SurfaceRule::Kind;
const std::vector<std::string> kind_names{"absorb", "reflect", "thermal"};  // in its order

double speed_at(const Value& temperature, const Scene& scene, std::size_t species) {
  return thermal_speed_of(scene, temperature.real(Range::non_negative), scene.species[species].mass);
}

// One that leaves its range only at some energies is caught when a particle has such an energy.
Expression read_response(const Value& value, double most) {
  Expression response = value.function_of_all({"energy", "angle"}, Range::non_negative);
  const Bounds bounds = Bounder(response)({{{0, std::numeric_limits<double>::max()}, {0, 90}, {}, {}}});
  if (bounds.low > most) value.reject(fmt::format("must be at most {}", most));
  if (bounds.low < 0 && bounds.high <= 0) value.reject("must not be negative");
  return response;
}

// One surface's rules, by species.
class RuleReader {
 public:
  RuleReader(const Options& table, const Surface& surface, const Scene& scene)
      : rules(scene.species.size()),
        table_(table),
        scene_(scene),
        noun_(surface.is_wall() ? "wall" : "object") {
    read_kinds(surface.kind == Surface::Kind::symmetry ? "reflect" : "absorb");
    read_reflection();
    if (const std::optional<Value> emit = table.find("emit"))
      for (const Value& entry : emit->list()) read_emission(Options(entry));
  }

  std::vector<SurfaceRule> rules;

 private:
  // Warns of what a key says for species whose rule is of another kind.
  void warn_of_unused(const std::string& key, Kind kind, const std::string& verb) const {
    const auto is_used = [&](std::size_t s) { return rules[s].kind == kind; };
    if (std::ranges::count(rules, kind, &SurfaceRule::kind) == 0)
      table_.ignore(key, fmt::format("this {} is {} for no species", noun_, verb));
    for (const Value& entry : unused_species_entries(table_, key, scene_, is_used))
      entry.warn(fmt::format("has no effect, since this {} is not {} for that species", noun_, verb));
  }

  void read_kinds(const std::string& usual) {
    table_.get("particles", "'" + usual + "'");
    for (std::size_t s = 0; s < rules.size(); ++s) {
      const SpeciesSpec& species = scene_.species[s];
      const std::optional<Value> given = value_for_species(table_, "particles", species);
      const std::string kind = given ? given->choice(kind_names) : usual;
      rules[s].kind = static_cast<Kind>(std::ranges::find(kind_names, kind) - kind_names.begin());
      if (!given || rules[s].kind != Kind::thermal) continue;
      if (const std::optional<Value> temperature = value_for_species(table_, "temperature", species))
        rules[s].thermal_speed = speed_at(*temperature, scene_, s);
      else
        given->reject(fmt::format("a thermal {} needs a 'temperature' for '{}'", noun_, species.name));
    }
    warn_of_unused("temperature", Kind::thermal, "thermal");
  }

  void read_reflection() {
    for (std::size_t s = 0; s < rules.size(); ++s)
      if (rules[s].kind == Kind::absorb)
        if (const std::optional<Value> chance = value_for_species(table_, "reflection", scene_.species[s]))
          rules[s].reflection = read_response(*chance, 1);
    warn_of_unused("reflection", Kind::absorb, "absorbing");
  }

  void read_emission(const Options& entry) {
    const Value from = entry.required("from");
    SurfaceRule& rule = rules[scene_.species_named(from)];
    if (rule.kind != Kind::absorb)
      from.reject(fmt::format(
          "only a particle that is absorbed releases others, and this {} does not absorb these", noun_));
    const std::size_t species = scene_.species_to_create(entry.required("species"));
    rule.emissions.push_back({species,
                              read_response(entry.required("yield"), SurfaceRule::Emission::max_yield),
                              speed_at(entry.get("temperature", "0"), scene_, species)});
  }

  const Options& table_;
  const Scene& scene_;
  std::string noun_;
};

}  // namespace

void read_surface_rules(const Options& root, Scene& scene) {
  const auto* surfaces = scene.find<Surfaces>();
  if (surfaces == nullptr) return;
  SurfaceRules rules{std::vector<std::vector<SurfaceRule>>(scene.species.size())};
  for (const Surface& surface : surfaces->all) {
    const Options table(root.table(surface.is_wall() ? "walls" : "objects").required(surface.name));
    if (scene.species.empty()) {
      table.leave_unjudged();
      continue;
    }
    const RuleReader reader(table, surface, scene);
    for (std::size_t s = 0; s < scene.species.size(); ++s) rules.by_species[s].push_back(reader.rules[s]);
  }
  scene.add<SurfaceRules>() = rules;
}

}  // namespace sparsepic
