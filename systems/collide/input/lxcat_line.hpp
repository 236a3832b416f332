// The syntax of one line of an LXCat file, as downloaded or as a spreadsheet has saved it again.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace sparsepic::lxcat {

inline constexpr std::size_t npos = std::string_view::npos;

// A spreadsheet pads each line with empty cells, and quotes some of the others.
std::string without_cell_marks(std::string_view line);

// A spreadsheet may put an apostrophe in front, to show that it is no formula.
bool is_rule(std::string_view text);

// What follows a label such as "SPECIES:".
std::optional<std::string_view> field(std::string_view text, std::string_view label);

// A row's two cells. Of the ways to split it, the one that gives the most numbers is taken. Quotes may hold
// a decimal comma, or the whole row, so the line is tried both with and without them.
std::optional<std::array<std::string_view, 2>> two_cells(std::string_view line, std::string_view bare,
                                                         int least_numbers);

// The number at the start of a line, which may go on with another or with a remark.
std::string_view leading_number(std::string_view text);

// The number after a label in a remark, as in "PARAM.:  E = 9.2 eV, complete set".
std::optional<double> parameter(std::string_view remark, std::string_view label);

// As "SPECIES: e / Ar", but not a number with a remark.
bool is_labelled(std::string_view text);

}  // namespace sparsepic::lxcat
