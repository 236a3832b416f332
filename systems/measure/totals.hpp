// What the measuring tasks hand to the history.
#pragma once

#include <array>

#include "components/components.hpp"
#include "engine/api/scene.hpp"

namespace sparsepic {

struct ParticleTotals {
  double kinetic_energy = 0;
  std::array<double, 3> momentum{};
};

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
inline constexpr auto totals_before_push = run_component<ParticleTotals>("totals before push");
inline constexpr auto totals_after_push = run_component<ParticleTotals>("totals after push");
inline constexpr auto field_totals = run_component<FieldTotals>("field totals");
inline constexpr auto mode_amplitudes = run_component<double, OutputSpec::max_modes>("mode amplitudes");

}  // namespace components
}  // namespace sparsepic
