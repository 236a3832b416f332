#include "engine/io/row_labels.hpp"

#include <string>
#include <utility>

#include "engine/io/table_number.hpp"

namespace sparsepic {
namespace {

// R quotes its row names but not its numbers. `cell` points into `row`.
bool is_quoted_in(std::string_view row, std::string_view cell) {
  return row.substr(0, cell.data() - row.data()).ends_with('"');
}

// A number with a decimal comma is quoted for another reason.
bool is_quoted_label(std::string_view row, std::string_view cell) {
  const TableNumber number = parse_table_number(cell);
  return is_quoted_in(row, cell) && (number.fault != nullptr || number.decimal_mark != ',');
}

bool quotes_label_but_no_number(std::string_view row, const Cells& cells) {
  if (!is_quoted_label(row, cells.front())) return false;
  for (std::size_t column = 1; column < cells.size(); ++column) {
    if (is_quoted_in(row, cells[column]) && parse_table_number(cells[column]).fault == nullptr) return false;
  }
  return true;
}

}  // namespace

RowLabels::RowLabels(TableHeader header) : header_(std::move(header)) {
  header_.names.insert(header_.names.begin(), "");
}

std::optional<RowLabels> RowLabels::in_first_row(const TableHeader& header, std::string_view row) {
  Cells cells;
  // A header that ends in an empty cell, as "x,y,", says that the unnamed column is the last.
  if (!split_cells(row, header.separator, cells) || cells.size() <= header.written_cells) return std::nullopt;
  RowLabels labels(header);
  if (!labels.header_.split_row(row, cells)) return std::nullopt;
  if (quotes_label_but_no_number(row, cells)) return labels;
  if (cells.front() != "0" && cells.front() != "1") return std::nullopt;
  labels.first_number_ = cells.front() == "1" ? 1 : 0;
  return labels;
}

bool RowLabels::accepts(std::string_view row, std::string_view label) {
  return first_number_ ? label == std::to_string(*first_number_ + rows_++) : is_quoted_label(row, label);
}

}  // namespace sparsepic
