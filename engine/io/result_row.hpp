// A row of one of the comma-separated tables that a run writes.
#pragma once

#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace sparsepic {

inline constexpr double no_number = std::numeric_limits<double>::quiet_NaN();

// A cell of one line, which no spreadsheet takes for a formula or splits at a separator of its own.
std::string csv_text(std::string text);
// The cells of one line, without their quotes and the spaces that an editor may have added.
void split_cells(std::string_view line, std::vector<std::string>& cells);
// The same for a header, which numpy writes behind a comment mark.
void split_header(std::string_view line, std::vector<std::string>& names);
// no_number if the cell holds anything else.
double cell_number(std::string_view cell);

}  // namespace sparsepic
