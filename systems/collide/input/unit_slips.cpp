#include "systems/collide/input/unit_slips.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/api/errors.hpp"

namespace sparsepic {

const UnitWords& cross_section_units() {
  static const UnitWords words{{"e", "energ*", "ε", "sigma*", "σ*", "cross", "*section", "*sections", "area",
                                "q", "qm", "xs", "xsec", "cs"},
                               {"ev", "m2"},
                               {"*cm2", "centimet*", "nm2", "*Å*", "a2", "a02", "angstrom*", "bohr*", "a.u",
                                "barn*", "mb", "kev", "mev", "joule*", "ry", "rydberg*", "hartree*", "cm-1"},
                               "eV and square metres"};
  return words;
}

void refuse_other_units(std::string_view heading, const std::string& place) {
  if (names_other_unit(heading, cross_section_units()))
    refuse_units_of(heading, cross_section_units(), place);
}

void check_table_energies(const CrossSection& table, const std::string& place) {
  if (table.energy.back() > 0 && table.energy.back() < joules_below)
    throw InputError(fmt::format(
        "{}: the energies end at {:.3g}, so they seem to be in joules, or the columns are swapped; give the "
        "energy in eV and then the cross section in square metres",
        place, table.energy.back()));
}

void check_areas(const CrossSection& table, double threshold, const std::string& place, Notes& notes) {
  // Real cross sections grow large at low energies, and model ones at high energies.
  const double low = threshold + 1, high = threshold + 50;
  double energy = table(low) >= table(high) ? low : high;
  for (const double row : table.energy)
    if (row > low && row < high && table(row) > table(energy)) energy = row;
  const double peak = *std::ranges::max_element(table.area);
  if (const double area = table(energy); area > 1e-17)
    throw InputError(fmt::format(
        "{}: the cross section is {:.3g} at {:.4g} eV, far too large for square metres; {}", place, area,
        energy,
        area < 1e-12
            ? "if it is in square centimetres, multiply it by 1e-4"
            : "if it is in square angstroms, or units of 1e-16 cm^2 or 1e-20 m^2, multiply it by 1e-20"));
  if (peak > 0 && peak < 1e-30)
    notes.push_back(fmt::format(
        "{}: the cross section is at most {:.3g} square metres, so it has no effect; that of a three-body "
        "process must first be multiplied by the gas's density, in the units that its source states",
        place, peak));
}

}  // namespace sparsepic
