// Makes and changes the tables of cross sections.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "systems/collide/input/collisions.hpp"

namespace sparsepic {

// What was changed or left out, for the user to see.
using Notes = std::vector<std::string>;

struct CrossSectionRow {
  double energy, area;
  std::size_t line;
};

// Puts a file's rows in order of energy. There must be some.
CrossSection from_rows(std::vector<CrossSectionRow> rows, const std::string& file, Notes& notes);

// A table from the threshold to 1e6 eV above it. It is within a relative 1e-4 of the formula, or 1e-30 square
// metres, from 1e-6 eV above the threshold on. A peak narrower than 1/1000 of its distance from the threshold
// can be missed. Throws an InputError that names an energy where the formula is negative or not finite; at
// the threshold itself it may diverge.
CrossSection tabulate(const std::function<double(double)>& formula, double threshold);

// Gives a process, whose kind and threshold are set, a file's table with its energies multiplied by the
// scale. An inelastic process with no threshold begins at the first row, unless that is at a thermal energy.
// Throws an InputError, which starts with `place`, if the units seem wrong.
void set_table(Process& process, CrossSection table, double energy_scale, const std::string& place,
               Notes& notes);

// Many tables on different grids, added up in groups, then in groups of groups, and so on. That costs their
// rows times the few levels, where taking every table at every energy costs their rows times their number.
struct GroupedSums {
  static constexpr std::size_t group_size = 16;

  // Whether there is too much to take every table at every energy.
  static bool are_needed(std::size_t tables, std::size_t energies) {
    return tables > group_size && tables * energies > std::size_t{1} << 22;
  }

  explicit GroupedSums(std::vector<const CrossSection*> parts);
  const CrossSection& total() const { return levels.back().front(); }

  std::vector<std::vector<CrossSection>> levels;  // the first holds the sums of the parts themselves
};

struct Remainder {
  CrossSection table;
  std::vector<double> clipped;  // the energies of the rows at which the difference was negative
};
// The whole less its parts, or zero where they exceed it.
Remainder subtract(const CrossSection& whole, const std::vector<const CrossSection*>& parts);

}  // namespace sparsepic
