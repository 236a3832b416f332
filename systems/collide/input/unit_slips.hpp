// Catches cross sections that are not in eV and square metres. Each fault is an InputError that starts with
// `place`.
#pragma once

#include <string>
#include <string_view>

#include "engine/io/stated_units.hpp"
#include "systems/collide/input/cross_section.hpp"

namespace sparsepic {

const UnitWords& cross_section_units();

// For a heading such as "sigma (cm2)".
void refuse_other_units(std::string_view heading, const std::string& place);

// For a table as a file gives it.
void check_table_energies(const CrossSection& table, const std::string& place);

void check_areas(const CrossSection& table, double threshold, const std::string& place, Notes& notes);

// No energy of a collision is this small in eV, and none is this large in joules.
inline constexpr double joules_below = 1e-10;

}  // namespace sparsepic
