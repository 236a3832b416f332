#include "systems/measure/columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "components/history.hpp"
#include "components/totals.hpp"
#include "engine/api/not_finite.hpp"
#include "engine/api/plan.hpp"

namespace sparsepic {
namespace {

using ColumnValue = std::function<double(const Context&)>;

ColumnValue kept_finite(const std::string& name, ColumnValue value) {
  return [name, value = std::move(value)](const Context& context) {
    const double found = value(context);
    if (!std::isfinite(found)) refuse_overflow(context.clock().row, fmt::format("the history's '{}'", name));
    return found;
  };
}

// The first modes come eight to a chart.
std::string mode_group(std::size_t index) {
  const std::size_t first = index / 8 * 8;
  if (first >= 64) return "Further modes of the density";
  return "Modes of the density" + (first == 0 ? "" : fmt::format(", from number {}", first + 1));
}

}  // namespace

void add_standard_columns(Setup& setup) {
  using namespace components;
  const auto add = [&](const std::string& name, const ColumnDescription& description, const Access& access,
                       const ColumnValue& value) {
    setup.plan().history_columns.push_back({name, access, kept_finite(name, value), description, true});
  };
  const Access totals =
      Access().reads_previous(field_totals).reads(totals_before_push).reads(totals_after_push);
  const auto field_energy = [](const Context& context) { return context.read(field_totals)[0].energy; };
  const auto kinetic_energy = [](const Context& context) {
    return context.read(totals_before_push)[kinetic_slot];
  };
  const ColumnDescription energy{.unit = "energy", .group = "Energies", .is_logarithmic = true};
  add(history_names::field_energy, energy, totals, field_energy);
  add(history_names::kinetic_energy, energy, totals, kinetic_energy);
  add(history_names::total_energy, energy, totals,
      [=](const Context& context) { return field_energy(context) + kinetic_energy(context); });
  for (int axis = 0; axis < 3; ++axis)
    add(history_names::momentum[axis], {"momentum", "Momentum"}, totals,
        [slot = first_momentum_slot + axis](const Context& context) {
          return (context.read(totals_before_push)[slot] + context.read(totals_after_push)[slot]) / 2;
        });
  add(history_names::charge, {.unit = "charge", .is_hidden = true}, totals,
      [](const Context& context) { return context.read(field_totals)[0].charge; });
  add(history_names::particles, {.is_hidden = true}, {}, [](const Context& context) {
    double count = 0;
    for (const SpeciesInfo& species : context.species()) count += static_cast<double>(species.total_count);
    return count;
  });

  const std::vector<std::array<int, 3>>& modes = setup.scene.output.modes;
  for (std::size_t i = 0; i < modes.size(); ++i)
    add(fmt::format("mode_{}", fmt::join(modes[i].begin(), modes[i].begin() + setup.mesh.dimension, "_")),
        {.unit = "amplitude", .group = mode_group(i), .is_logarithmic = true},
        Access().reads_previous(mode_amplitudes),
        [i](const Context& context) { return context.read(mode_amplitudes)[i]; });
}

void add_species_columns(Setup& setup) {
  for (std::size_t s = 0; s < setup.scene.species.size(); ++s) {
    const std::string& species = setup.scene.species[s].name;
    const auto add = [&](const std::string& name, const ColumnDescription& description, const Access& access,
                         const ColumnValue& value) {
      const std::string column = fmt::format("{}_{}", species, name);
      setup.plan().history_columns.push_back({column, access, kept_finite(column, value), description});
    };
    const auto add_total = [&](const NamedTally& named) {
      add(named.name, named.description, {},
          [tally = named.tally](const Context& context) { return context.total(tally); });
    };
    const int part = static_cast<int>(s);
    add("particles", {"count", "Macro-particles", species, species}, {},
        [s](const Context& context) { return static_cast<double>(context.species()[s].total_count); });
    add("number", {"number", "Physical particles", species, species}, {},
        [s](const Context& context) { return context.species()[s].total_weight; });
    add("kinetic_energy", {"energy", "Kinetic energy by species", species, species},
        Access().reads(components::species_energy, part),
        [part](const Context& context) { return context.read(components::species_energy, part)[0]; });
    const std::array<std::string, 2> always{created_tally, "attached"};
    for (const std::string& name : always) {
      setup.add_tally(s, name, 1, {"number", "Creation and attachment", fmt::format("{} {}", species, name)});
      add_total(*setup.plan().find_tally(s, name));
    }
    for (const NamedTally& named : setup.plan().tallies)
      if (named.tally.species == s && named.tally.size == 1 && !named.description.is_hidden &&
          std::ranges::count(always, named.name) == 0)
        add_total(named);
  }
}

}  // namespace sparsepic
