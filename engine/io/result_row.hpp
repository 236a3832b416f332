// A row of one of the comma-separated tables that a run writes.
#pragma once

#include <limits>
#include <string_view>
#include <vector>

namespace sparsepic {

inline constexpr double no_number = std::numeric_limits<double>::quiet_NaN();

// The cells of one line, without the spaces and quotes that an editor may have added.
void split_cells(std::string_view line, std::vector<std::string_view>& cells);
// no_number if the cell holds anything else.
double cell_number(std::string_view cell);

}  // namespace sparsepic
