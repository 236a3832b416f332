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

}  // namespace

void add_standard_columns(Setup& setup) {
  using namespace components;
  const auto add = [&](const std::string& name, const Access& access,
                       const std::function<double(const Context&)>& value) {
    setup.plan().history_columns.push_back({name, access, kept_finite(name, value), true});
  };
  const Access totals =
      Access().reads_previous(field_totals).reads(totals_before_push).reads(totals_after_push);
  const auto field_energy = [](const Context& context) { return context.read(field_totals)[0].energy; };
  const auto kinetic_energy = [](const Context& context) {
    return context.read(totals_before_push)[kinetic_slot];
  };
  add(history_names::field_energy, totals, field_energy);
  add(history_names::kinetic_energy, totals, kinetic_energy);
  add(history_names::total_energy, totals,
      [=](const Context& context) { return field_energy(context) + kinetic_energy(context); });
  for (int axis = 0; axis < 3; ++axis)
    add(history_names::momentum[axis], totals, [slot = first_momentum_slot + axis](const Context& context) {
      return (context.read(totals_before_push)[slot] + context.read(totals_after_push)[slot]) / 2;
    });
  add(history_names::charge, totals,
      [](const Context& context) { return context.read(field_totals)[0].charge; });
  add(history_names::particles, {}, [](const Context& context) {
    double count = 0;
    for (const SpeciesInfo& species : context.species()) count += static_cast<double>(species.total_count);
    return count;
  });

  const std::vector<std::array<int, 3>>& modes = setup.scene.output.modes;
  for (std::size_t i = 0; i < modes.size(); ++i)
    add(fmt::format("{}{}", history_names::mode_prefix,
                    fmt::join(modes[i].begin(), modes[i].begin() + setup.mesh.dimension, "_")),
        Access().reads_previous(mode_amplitudes),
        [i](const Context& context) { return context.read(mode_amplitudes)[i]; });
}

void add_species_columns(Setup& setup) {
  for (std::size_t s = 0; s < setup.scene.species.size(); ++s) {
    const auto add = [&](const std::string& name, const Access& access,
                         const std::function<double(const Context&)>& value) {
      const std::string column = setup.scene.species[s].name + "_" + name;
      setup.plan().history_columns.push_back({column, access, kept_finite(column, value)});
    };
    const auto add_total = [&](const std::string& name, const Tally& tally) {
      add(name, {}, [tally](const Context& context) { return context.total(tally); });
    };
    const int part = static_cast<int>(s);
    add("particles", {},
        [s](const Context& context) { return static_cast<double>(context.species()[s].total_count); });
    add("number", {}, [s](const Context& context) { return context.species()[s].total_weight; });
    add("kinetic_energy", Access().reads(components::species_energy, part),
        [part](const Context& context) { return context.read(components::species_energy, part)[0]; });
    const std::array<std::string, 2> always{created_tally, "attached"};
    for (const std::string& name : always) add_total(name, setup.add_tally(s, name));
    for (const auto& [name, tally] : setup.plan().tallies)
      if (tally.species == s && tally.size == 1 && std::ranges::count(always, name) == 0)
        add_total(name, tally);
  }
}

}  // namespace sparsepic
