#include "systems/collide/input/two_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/io/table_reader.hpp"
#include "systems/collide/input/unit_slips.hpp"

namespace sparsepic {
namespace {

constexpr std::array<std::string_view, 2> table_quantities{"energy", "cross section"};

std::optional<std::size_t> table_quantity(std::string_view name) {
  if (name.starts_with("σ")) return 1;
  if (name.starts_with("ε")) return 0;
  std::string letters = ascii_lower_case(name.substr(0, name.find_first_of("([")));
  std::erase_if(letters, [](char c) { return c < 'a' || c > 'z'; });
  const auto has = [&](const char* part) { return letters.find(part) != std::string::npos; };
  const auto is_one_of = [&](std::string_view words) {
    return words.find(" " + letters + " ") != std::string_view::npos;
  };
  // The letter of a mistyped number, as in "1e-2.5", is no name.
  if (name.find_first_of("0123456789+-.") == 0) return std::nullopt;
  if (has("sigma") || has("crosssec") || is_one_of(" area aream xs xsec xsection cs q qm sig ")) return 1;
  if (has("energ") || is_one_of(" e ev eev ecm elab eps epsilon ")) return 0;
  return std::nullopt;
}

// As "Energie [keV] Querschnitt [m2]", but not a title that mentions a unit.
bool could_name_columns(std::string_view title, char separator) {
  Cells cells;
  if (split_cells(title, separator, cells) && std::ssize(cells) - std::ranges::count(cells, "") == 2 &&
      title.find_first_of("([") != std::string_view::npos)
    return true;
  return std::ranges::count(title, '(') + std::ranges::count(title, '[') == 2;
}

std::array<std::size_t, 2> find_columns(const TableReader& table, Notes& notes) {
  const std::vector<std::string>& names = table.header().names;
  std::array<std::optional<std::size_t>, 2> found;
  for (std::size_t column = 0; column < names.size(); ++column) {
    const std::optional<std::size_t> quantity = table_quantity(names[column]);
    if (!quantity) {
      if (!names[column].empty())
        notes.push_back(
            fmt::format("{}: ignored column {}", table.header_place(), quote_excerpt(names[column])));
      continue;
    }
    if (const std::optional<std::size_t> earlier = std::exchange(found[*quantity], column))
      throw InputError(fmt::format("{}: both {} and {} could be the {}; keep one of these columns",
                                   table.header_place(), quote_excerpt(names[*earlier]),
                                   quote_excerpt(names[column]), table_quantities[*quantity]));
    refuse_other_units(names[column], table.header_place());
  }
  if (!found[0] || !found[1])
    throw InputError(fmt::format("{}: name the columns 'energy' and 'cross_section'", table.header_place()));
  return {*found[0], *found[1]};
}

}  // namespace

CrossSection read_two_columns(const std::filesystem::path& path, Notes& notes) {
  const TableVocabulary vocabulary{table_quantity,
                                   table_quantity,
                                   "energy,cross_section",
                                   cross_section_units(),
                                   {"energy", "cross section"}};
  const std::string file = path.string();
  TableReader table(path, vocabulary, notes);
  if (table.header().line == 0 && !table.titles().empty() &&
      could_name_columns(table.titles().back().text, table.header().separator))
    refuse_other_units(table.titles().back().text, fmt::format("{}:{}", file, table.titles().back().number));
  const std::array<std::size_t, 2> columns = find_columns(table, notes);
  const auto read = [&](std::size_t quantity) {
    return table.number(columns[quantity], table_quantities[quantity], "is negative; write 0 or more");
  };
  std::vector<CrossSectionRow> rows;
  while (table.next_row()) rows.push_back({read(0), read(1), table.line()});
  if (rows.empty()) throw InputError(fmt::format("{}: no rows follow the header", table.header_place()));
  if (rows.size() == 1)
    notes.push_back(fmt::format("{}:{}: is the only row, so its cross section holds at every energy", file,
                                rows.front().line));
  return from_rows(std::move(rows), file, notes);
}

}  // namespace sparsepic
