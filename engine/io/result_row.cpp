#include "engine/io/result_row.hpp"

#include <algorithm>
#include <charconv>

namespace sparsepic {

void split_cells(std::string_view line, std::vector<std::string_view>& cells) {
  cells.clear();
  for (std::size_t start = 0, end = 0; start <= line.size(); start = end + 1) {
    end = std::min(line.find(',', start), line.size());
    std::string_view cell = line.substr(start, end - start);
    cell.remove_prefix(std::min(cell.find_first_not_of(" \""), cell.size()));
    cells.push_back(cell.substr(0, cell.find_last_not_of(" \"") + 1));
  }
}

double cell_number(std::string_view cell) {
  double number = no_number;
  const char* end = cell.data() + cell.size();
  return std::from_chars(cell.data(), end, number).ptr == end ? number : no_number;
}

}  // namespace sparsepic
