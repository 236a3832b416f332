#include "systems/collide/input/unit_slips.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/api/errors.hpp"
#include "engine/io/table_line.hpp"

namespace sparsepic {

void refuse_other_units(std::string_view heading, const std::string& place) {
  // With a space on each side of every word.
  std::string words = " " + ascii_lower_case(heading) + " ";
  std::erase(words, '^');
  std::ranges::replace_if(
      words, [](char c) { return std::string_view("()[]{}_/,;|*\t\"").find(c) != std::string_view::npos; },
      ' ');
  for (const char* unit : {"cm2 ", "cm² ", " cm 2 ", "Å", " a2 ", " angstrom", " a02 ", " barn", " mb ",
                           " kev ", " mev ", " joule", " ry ", " hartree "})
    if (words.find(unit) != std::string::npos)
      throw InputError(fmt::format(
          "{}: {} names other units than eV and square metres; convert the table, and its heading", place,
          quote_excerpt(heading)));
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
