#pragma once

#include "components/totals.hpp"
#include "engine/api/registry.hpp"

namespace sparsepic {

inline constexpr auto mode_amplitudes =
    components::run_component<double, OutputSpec::max_modes>("mode amplitudes");

// Names the history's first columns, and says how each follows from the totals.
void add_standard_columns(Setup& setup);

// For each species: its count, its energy, and each tally that the earlier phases keep.
void add_species_columns(Setup& setup);

}  // namespace sparsepic
