// Finds the units that a title or a comment gives to a table's columns, as in "# E (eV)  sigma (cm2)".
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sparsepic {

// Each word is a pattern as in a shell, in lower case, and has no "^" before its power.
struct UnitWords {
  std::vector<const char*> quantities;  // what the columns are called
  std::vector<const char*> ours;        // the units in which the table is read
  std::vector<const char*> others;
  std::string expected;  // ours, for a message
};

enum class OtherUnits {
  absent,     // or only in a value, as "up to 1 keV"
  mentioned,  // in prose, as "converted from cm2"
  declared,   // for the columns, as "sigma in cm2", "x (mm)" or "mm mm"
};

OtherUnits find_other_units(std::string_view text, const UnitWords& units);

// Whether any word of a column's name is one of the other units.
bool names_other_unit(std::string_view heading, const UnitWords& units);

// Throws an InputError that starts with `place`.
[[noreturn]] void refuse_units_of(std::string_view heading, const UnitWords& units, const std::string& place);

}  // namespace sparsepic
