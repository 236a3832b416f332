// What the measuring tasks hand to the history.
#pragma once

#include "components/components.hpp"

namespace sparsepic {

// The places in an array of particle totals.
constexpr std::size_t kinetic_slot = 0, first_momentum_slot = 1, particle_total_count = 4;

struct FieldTotals {
  double energy = 0;
  double charge = 0;
};

namespace components {

template <class T, std::size_t Count = 1>
constexpr Array<T> run_component(std::string_view name) {
  return {name, Table::run, [](const Mesh&, int) { return Count * sizeof(T); }};
}

// The kinetic energy at step n, with the momentum half a step before; and the momentum half a step after.
inline constexpr auto totals_before_push = run_component<double, particle_total_count>("totals before push");
inline constexpr auto totals_after_push = run_component<double, particle_total_count>("totals after push");
// The kinetic energy again; a part is a species.
inline constexpr auto species_energy = run_component<double>("species energy");
inline constexpr auto field_totals = run_component<FieldTotals>("field totals");

}  // namespace components
}  // namespace sparsepic
