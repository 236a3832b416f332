#include "systems/collide/input/lxcat_line.hpp"

#include <algorithm>

#include "engine/io/table_line.hpp"
#include "engine/io/table_number.hpp"

namespace sparsepic::lxcat {

std::string without_cell_marks(std::string_view line) {
  constexpr std::string_view padding = " \t\f\v,;|";
  std::string text(line);
  std::erase(text, '"');
  text.erase(text.find_last_not_of(padding) + 1);
  return text.erase(0, text.find_first_not_of(padding));
}

bool is_rule(std::string_view text) { return text.starts_with("-----") || text.starts_with("'-----"); }

std::optional<std::string_view> field(std::string_view text, std::string_view label) {
  if (!text.starts_with(label)) return std::nullopt;
  text.remove_prefix(label.size());
  return text.substr(std::min(text.find_first_not_of(" \t,;"), text.size()));
}

std::optional<std::array<std::string_view, 2>> two_cells(std::string_view line, std::string_view bare,
                                                         int least_numbers) {
  std::optional<std::array<std::string_view, 2>> best;
  Cells cells;
  for (const std::string_view text : {line, bare})
    for (const char separator : {';', blank_separator, ',', '|'}) {
      if (!split_cells(text.substr(0, text.find(" #")), separator, cells)) continue;
      std::erase(cells, std::string_view{});
      const auto numbers =
          std::ranges::count_if(cells, [](auto cell) { return parse_table_number(cell).fault == nullptr; });
      if (cells.size() != 2 || numbers < least_numbers) continue;
      best = {cells[0], cells[1]};
      if (numbers == 2) return best;
      least_numbers = static_cast<int>(numbers) + 1;
    }
  return best;
}

std::string_view leading_number(std::string_view text) {
  const std::string_view word = text.substr(0, text.find_first_of(" \t;|/"));
  return parse_table_number(word).fault == nullptr ? word : word.substr(0, word.find(','));
}

std::optional<double> parameter(std::string_view remark, std::string_view label) {
  if (!remark.starts_with("PARAM")) return std::nullopt;
  std::string text(remark);
  std::erase(text, ' ');
  const std::size_t at = text.find(label);
  if (at == npos) return std::nullopt;
  const std::string_view rest = std::string_view(text).substr(at + label.size());
  std::string_view cell =
      rest.substr(0, std::min(rest.find("eV"), rest.find_first_not_of("0123456789+-.,eE")));
  if (cell.ends_with(',')) cell.remove_suffix(1);
  const TableNumber number = parse_table_number(cell);
  return number.fault == nullptr ? std::optional(number.value) : std::nullopt;
}

bool is_labelled(std::string_view text) { return text.find(':') < text.find_first_of(" \t"); }

}  // namespace sparsepic::lxcat
