#include "systems/collide/input/collisions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "engine/api/errors.hpp"
#include "engine/api/options.hpp"
#include "engine/api/scene.hpp"
#include "engine/io/checksums.hpp"
#include "engine/text/nearest_name.hpp"
#include "systems/collide/input/argon.hpp"
#include "systems/collide/input/read_processes.hpp"
#include "systems/shared/sampling/domain_mean.hpp"

namespace sparsepic {
namespace {

bool names_another_gas(const std::string& name) {
  constexpr std::array others{"he", "helium",   "ne", "neon",     "kr", "krypton", "xe", "xenon",
                              "h2", "hydrogen", "n2", "nitrogen", "o2", "oxygen",  "air"};
  return std::ranges::count(others, lower_case(name)) > 0;
}

// Its mass stays 0 if the table gives none.
Gas read_gas(const std::string& name, const Options& table, const Scene& scene) {
  Gas gas;
  gas.name = name;
  const std::optional<Value> pressure = table.find("pressure"), density = table.find("density");
  if (pressure.has_value() == density.has_value())
    table.reject("needs exactly one of 'pressure', in pascals, and 'density', per cubic metre");
  const Value kelvin = table.required("kelvin");
  gas.kelvin = kelvin.real(Range::non_negative);
  if (pressure && gas.kelvin == 0)
    kelvin.reject("at 0 K a pressure gives no density; give 'density' in its place");
  if (gas.kelvin > 0 && gas.kelvin < 1) kelvin.warn("is below 1 K; if it is in eV, multiply it by 11604.5");

  if (const std::optional<Value>& amount = pressure ? pressure : density) {
    gas.density = amount->expression(scene.variables(false), Range::non_negative);
    try {
      domain_mean(gas.density, scene.mesh);  // refuses values that are negative or not finite
    } catch (const InputError& error) {
      amount->reject(error.what());
      gas.density = Expression(1);
    }
    const double per_pascal = 1 / (si::boltzmann * gas.kelvin);
    if (pressure && std::isfinite(per_pascal)) gas.density = gas.density.times(per_pascal);
    if (pressure &&
        (!std::isfinite(per_pascal) || (gas.density.is_constant() && !std::isfinite(gas.density.value()))))
      kelvin.reject("gives a density that is not finite at this pressure");
  }
  if (const std::optional<Value> mass = table.find("mass")) {
    gas.mass = mass->real(Range::positive);
    if (gas.mass > 1e-15)
      mass->reject(
          fmt::format("is that of one atom in kilograms; for atomic mass units write \"{}*amu\"", gas.mass));
    if (mass->is_faulty()) gas.mass = argon_mass;
  }
  return gas;
}

std::optional<std::size_t> read_gas_name(const Options& table, const std::vector<std::string>& names) {
  const std::optional<Value> given = table.find("gas");
  if (names.empty()) {
    table.reject("needs a gas, as [gases.Ar] with 'pressure' and 'kelvin'");
  } else if (given) {
    const auto found = std::ranges::find(names, given->text());
    if (found != names.end()) return found - names.begin();
    given->reject(fmt::format("there is no gas '{}'{}", given->text(), suggest(given->text(), names)));
  } else if (names.size() == 1) {
    return 0;
  } else {
    table.reject(fmt::format("needs 'gas', since there are several, as gas = \"{}\"", names.front()));
  }
  return std::nullopt;
}

std::optional<std::size_t> read_projectile(const std::string& name, const Options& table,
                                           const Scene& scene) {
  if (const std::optional<Value> given = table.find("species")) {
    const std::size_t index = scene.species_named(*given);
    return given->is_faulty() ? std::nullopt : std::optional(index);
  }
  const auto found = std::ranges::find(scene.species, name, &SpeciesSpec::name);
  if (found != scene.species.end()) return found - scene.species.begin();
  table.reject(fmt::format("there is no species '{}'; name the table after one, or give 'species'", name));
  return std::nullopt;
}

struct ProductRule {
  CollisionKind kind;
  const char* key;
  int charge;
};
constexpr std::array product_rules{ProductRule{CollisionKind::ionization, "ions", 1},
                                   ProductRule{CollisionKind::attachment, "negative_ions", -1}};

void read_product(const Options& table, const ProductRule& rule, const SpeciesSpec& projectile,
                  const Gas& gas, const Scene& scene, ProcessList& list) {
  const std::optional<Value> given = table.find(rule.key);
  if (std::ranges::count(list.processes, rule.kind, &Process::kind) == 0) {
    if (given && list.is_whole)
      given->warn(fmt::format("has no effect, since there is no {}", name_of(rule.kind)));
    return;
  }
  if (!is_electron(projectile))
    table.reject(
        fmt::format("{} is for electrons, with charge = -1 and mass = \"m_e\", which the species '{}' is not",
                    name_of(rule.kind), projectile.name));
  if (!given) {
    if (rule.kind == CollisionKind::ionization)
      table.reject("has ionization, so it needs the species that this makes, as ions = \"ions\"");
    return;
  }
  const std::size_t index = scene.species_to_create(*given);
  if (given->is_faulty()) return;
  const SpeciesSpec& product = scene.species[index];
  if (is_electron(product))
    given->reject(fmt::format("'{}' is an electron; name a species of ions", product.name));
  else if (!has_charge(product, rule.charge))
    given->reject(fmt::format("'{}' has the charge {:.4g}, but {} conserves charge only with charge = {}",
                              product.name, product.charge / si::elementary_charge, name_of(rule.kind),
                              rule.charge));
  else if (!is_same_mass(product.mass, gas.mass))
    given->warn(fmt::format(
        "'{}' has {:.5g} amu, but the gas '{}' has {:.5g}; that is right only if the molecule breaks up",
        product.name, product.mass / si::atomic_mass_unit, gas.name, gas.mass / si::atomic_mass_unit));
  for (Process& process : list.processes)
    if (process.kind == rule.kind) process.product = index;
}

std::uint32_t checksum_of(const std::vector<Process>& processes) {
  std::uint32_t crc = 0;
  for (const Process& process : processes) {
    const CrossSection& table = process.cross_section;
    const std::vector<double> head{static_cast<double>(process.kind), process.threshold,
                                   static_cast<double>(table.energy.size())};
    for (const std::vector<double>* numbers : {&head, &table.energy, &table.area})
      crc = continue_crc(crc, numbers->data(), numbers->size() * sizeof(double));
  }
  return crc;
}

// Numbers only those that would otherwise share a name.
void name_processes(std::vector<Process>& processes, const std::vector<Gas>& gases) {
  std::map<std::string, int> total, seen;
  for (Process& process : processes) {
    process.name = gases[process.gas].name + "_" + name_of(process.kind);
    std::ranges::replace_if(
        process.name,
        [](char c) { return !((c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9')); },
        '_');
    ++total[process.name];
  }
  for (Process& process : processes)
    if (total[process.name] > 1) process.name += fmt::format("_{}", ++seen[process.name]);
}

void read_collision_table(const std::string& name, const Options& table, std::optional<std::size_t> gas_index,
                          const Scene& scene, Collisions& collisions) {
  const std::optional<std::size_t> species = read_projectile(name, table, scene);
  if (!species || !gas_index || collisions.gases[*gas_index].mass == 0) {
    table.leave_unjudged();
    return;
  }
  const Gas& gas = collisions.gases[*gas_index];
  ProcessList list = read_processes(table, scene.species[*species], gas, scene.folder);
  for (const ProductRule& rule : product_rules)
    read_product(table, rule, scene.species[*species], gas, scene, list);
  if (!list.is_whole) return;
  if (list.reads_files) collisions.checksums.emplace_back(name, checksum_of(list.processes));

  std::vector<Process>& all = collisions.by_species[*species];
  for (Process& process : list.processes) process.gas = *gas_index;
  const auto is_elastic = [&](const Process& process) {
    return process.kind == CollisionKind::elastic && process.gas == *gas_index;
  };
  if (std::ranges::any_of(all, is_elastic) && std::ranges::any_of(list.processes, is_elastic))
    table.warn(
        fmt::format("an earlier table also gives '{}' elastic collisions with '{}', and the two add up",
                    scene.species[*species].name, gas.name));
  all.insert(all.end(), list.processes.begin(), list.processes.end());
}

// The tables under [gases] or [collisions], by name.
std::vector<std::pair<std::string, Options>> named_tables(const Options& root, const char* key,
                                                          const char* example) {
  std::vector<std::pair<std::string, Options>> tables;
  if (!root.find(key)) return tables;
  const Options parent = root.table(key);
  for (const std::string& name : parent.keys()) {
    const Value value = parent.required(name);
    if (value.is_table())
      tables.emplace_back(name, Options(value));
    else
      value.reject(fmt::format("belongs under a name, as [{}.{}]", key, example));
  }
  return tables;
}

}  // namespace

void read_collisions(const Options& root, Scene& scene) {
  if (!scene.is_si()) {
    for (const char* key : {"gases", "collisions"})
      if (const std::optional<Value> table = root.find(key))
        table->reject(
            "cross sections are in eV and square metres, so a scene with a gas must be in SI units; set "
            "system = \"si\" under [units]");
    return;
  }
  if (scene.species.empty()) {
    for (const char* key : {"gases", "collisions"}) root.find(key);
    return;
  }
  const auto gas_tables = named_tables(root, "gases", "Ar"),
             tables = named_tables(root, "collisions", "electrons");

  Collisions collisions;
  collisions.by_species.resize(scene.species.size());
  std::vector<std::string> gas_names;
  for (const auto& [name, table] : gas_tables) {
    gas_names.push_back(name);
    collisions.gases.push_back(read_gas(name, table, scene));
  }
  // A later table's `builtin` may give the mass that an earlier one needs.
  std::vector<std::optional<std::size_t>> gas_of_table;
  for (const auto& [name, table] : tables) {
    const std::optional<std::size_t> gas = gas_of_table.emplace_back(read_gas_name(table, gas_names));
    const std::optional<Value> builtin = table.find("builtin");
    if (!gas || !builtin) continue;
    if (collisions.gases[*gas].mass == 0) collisions.gases[*gas].mass = argon_mass;
    if (names_another_gas(gas_names[*gas]))
      builtin->warn(
          fmt::format("gives argon's cross sections to the gas '{}'; for its own, give an LXCat 'file'",
                      gas_names[*gas]));
  }
  for (std::size_t gas = 0; gas < gas_tables.size(); ++gas) {
    const Options& table = gas_tables[gas].second;
    if (std::ranges::count(gas_of_table, std::optional(gas)) == 0)
      table.warn("has no effect, since no table under [collisions] uses it");
    else if (collisions.gases[gas].mass == 0)
      table.reject(
          "needs the 'mass' of one atom or molecule, as mass = \"4.0026*amu\" for helium, unless a table "
          "under [collisions] has builtin = \"argon\"");
  }
  for (std::size_t index = 0; index < tables.size(); ++index)
    read_collision_table(tables[index].first, tables[index].second, gas_of_table[index], scene, collisions);

  for (std::vector<Process>& processes : collisions.by_species) name_processes(processes, collisions.gases);
  if (std::ranges::any_of(collisions.by_species, [](const auto& processes) { return !processes.empty(); }))
    scene.add<Collisions>() = std::move(collisions);
}

}  // namespace sparsepic
