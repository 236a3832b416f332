#include "systems/load/files/particle_file.hpp"

#include <fmt/core.h>

#include <optional>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/io/table_line.hpp"
#include "engine/io/table_number.hpp"
#include "engine/io/text_file.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/load/files/particle_columns.hpp"
#include "systems/load/files/particle_header.hpp"
#include "systems/load/files/row_labels.hpp"

namespace sparsepic {
namespace {

constexpr std::string_view name_every_column =
    "add the missing name to the header, such as 'id' in front for row numbers";

struct CellPlace {
  std::size_t line;
  std::size_t quantity;
};

struct MarkedNumber {
  CellPlace place;
  std::string text;
  char decimal_mark;
};

std::string separator_name(char separator) {
  if (separator == blank_separator) return "spaces";
  return separator == '\t' ? "single tabs" : fmt::format("'{}'", separator);
}

class RowCollector {
 public:
  RowCollector(std::string file, const ParticleFileStart& start, int dimension, ranks::Share kept)
      : file_(std::move(file)),
        kept_(kept),
        header_(start.header),
        columns_(
            assign_particle_columns(header_.names, dimension, fmt::format("{}:{}", file_, header_.line))) {
    rows_.has_weights = columns_.column_of[weight_quantity].has_value();
    if (rows_.has_weights) rows_.total_weight = 0;
    if (!start.titles.empty()) note_titles(start.titles);
    rows_.notes.insert(rows_.notes.end(), columns_.notes.begin(), columns_.notes.end());
  }

  void add(std::string_view row, std::size_t line) {
    if (is_blank_row(row)) return;
    if (comment_text(row)) {
      note_if_labelled_row(row, line);
      return;
    }
    if (rows_.total_count == 0) look_for_labels(row, line);
    if (!(labels_ ? labels_->header() : header_).split_row(row, cells_)) refuse_shape(row, line);
    if (labels_) {
      if (!labels_->accepts(row, cells_.front()))
        refuse_labels(
            fmt::format("{} on line {} is not the next row number", quote_excerpt(cells_.front()), line));
      cells_.erase(cells_.begin());
    }
    if (possible_labels_ && !possible_labels_->accepts(row, cells_.front())) possible_labels_.reset();
    const bool is_kept = kept_.holds(rows_.total_count++);
    for (std::size_t quantity = 0; quantity < particle_quantities.size(); ++quantity) {
      if (const auto column = columns_.column_of[quantity]) {
        const double value = read_cell(cells_[*column], {line, quantity});
        if (quantity == weight_quantity) *rows_.total_weight += value;
        if (is_kept) values_of(quantity).push_back(value);
      }
    }
    if (is_kept) ++rows_.count;
  }

  ParticleRows finish() {
    if (labels_ && !labels_->is_convincing())
      refuse_labels("one row cannot show whether its first cell is a row number");
    if (possible_labels_ && possible_labels_->is_convincing() && named_quantity(header_.names.front()))
      rows_.notes.push_back(fmt::format(
          "{}:{}: read the first cell of each row as {}, though it looks like a row number; if it is one, {}",
          file_, header_.line, quote_excerpt(header_.names.front()), name_every_column));
    if (rows_.total_count == 0)
      rows_.notes.push_back(fmt::format("{}:{}: no rows follow the header, so the species has no particles",
                                        file_, header_.line));
    if (first_marked_ && !mark_is_settled_) {
      const std::string& text = first_marked_->text;
      std::string whole = text;
      std::erase(whole, first_marked_->decimal_mark);
      refuse(
          first_marked_->place, text,
          fmt::format("could hold a decimal mark or a thousands separator, and no other value settles which; "
                      "write {}0 for a fraction, or remove all thousands separators as in {}",
                      text, whole));
    }
    return std::move(rows_);
  }

 private:
  void look_for_labels(std::string_view row, std::size_t line) {
    labels_ = RowLabels::in_first_row(header_, row);
    if (header_.split_row(row, cells_)) possible_labels_ = std::exchange(labels_, std::nullopt);
    if (!labels_) return;
    rows_.notes.push_back(fmt::format(
        "{}:{}: the rows have one cell more than the header, so the first was taken for a row number and "
        "ignored; if it is not one, name every column",
        file_, line));
  }

  std::vector<double>& values_of(std::size_t quantity) {
    if (quantity == weight_quantity) return rows_.weight;
    return quantity < vx_quantity ? rows_.position[quantity] : rows_.velocity[quantity - vx_quantity];
  }

  double read_cell(std::string_view cell, CellPlace place) {
    const TableNumber number = parse_table_number(cell);
    if (number.fault != nullptr) {
      if (named_quantity(cell)) refuse(place, cell, "belongs to a second header; remove this line");
      refuse(place, cell, number.fault);
    }
    if (place.quantity == weight_quantity && number.value < 0)
      refuse(place, cell, "is negative; write a weight of 0 or more");
    if (number.decimal_mark != '\0') check_decimal_mark(cell, number.decimal_mark, place);
    return number.value;
  }

  // A file has one decimal mark, and some value must show that it is not a thousands separator.
  void check_decimal_mark(std::string_view cell, char mark, CellPlace place) {
    if (!first_marked_) first_marked_ = MarkedNumber{place, std::string(cell), mark};
    if (mark != first_marked_->decimal_mark) {
      refuse(place, cell,
             fmt::format(
                 "and {} on line {} mix decimal marks; use one mark throughout, and no thousands separators",
                 quote_excerpt(first_marked_->text), first_marked_->place.line));
    }
    if (mark_is_settled_) return;
    // Semicolons come from locales in which 1.234 is a whole number.
    mark_is_settled_ = (mark == '.' && header_.separator != ';') || !could_be_grouped(cell);
  }

  void note_titles(const std::vector<NumberedLine>& titles) {
    const std::string more =
        titles.size() > 1 ? fmt::format(" and {} more above the header", titles.size() - 1) : "";
    rows_.notes.push_back(fmt::format("{}:{}: skipped the title line {}{}", file_, titles.front().number,
                                      quote_excerpt(titles.front().text), more));
  }

  // A label such as "#12" in an ignored first column makes a row look like a comment.
  void note_if_labelled_row(std::string_view comment, std::size_t line) {
    if (noted_labelled_row_ || named_quantity(header_.names.front()) || !header_.split_row(comment, cells_))
      return;
    if (parse_table_number(cells_[*columns_.column_of[0]]).fault != nullptr) return;
    noted_labelled_row_ = true;
    rows_.notes.push_back(fmt::format(
        "{}:{}: skipped {} and any rows like it as comments; remove the leading mark to have them read",
        file_, line, quote_excerpt(comment)));
  }

  [[noreturn]] void refuse_labels(const std::string& doubt) const {
    throw InputError(fmt::format("{}:{}: the rows have one cell more than the header, and {}; {}", file_,
                                 header_.line, doubt, name_every_column));
  }

  [[noreturn]] void refuse_shape(std::string_view row, std::size_t line) {
    if (!split_cells(row, header_.separator, cells_)) {
      throw InputError(fmt::format("{}:{}: a quote in {} is not closed; keep each row on one line", file_,
                                   line, quote_excerpt(row)));
    }
    const std::vector<std::string>& names = (labels_ ? labels_->header() : header_).names;
    const std::size_t expected = names.size();
    while (cells_.size() > expected && cells_.back().empty()) cells_.pop_back();
    const bool is_short = cells_.size() < expected;
    const std::string column =
        is_short ? fmt::format("column {}: missing; ", quote_excerpt(names[cells_.size()])) : "";
    const bool may_have_decimal_commas = !is_short && header_.separator == ',';
    const bool may_lack_a_name = rows_.total_count == 0 && cells_.size() == expected + 1;
    throw InputError(fmt::format(
        "{}:{}: {}{} has {} cell{} but the header on line {} has {}{}; write one cell for each "
        "column, separated by {}{}{}",
        file_, line, column, quote_excerpt(row), cells_.size(), cells_.size() == 1 ? "" : "s", header_.line,
        header_.names.size(), labels_ ? " after the row number" : "", separator_name(header_.separator),
        may_have_decimal_commas ? ", with no commas inside numbers" : "",
        may_lack_a_name ? fmt::format(", or {}", name_every_column) : ""));
  }

  [[noreturn]] void refuse(CellPlace place, std::string_view cell, std::string_view fault) const {
    throw InputError(fmt::format("{}:{}: column '{}': {} {}", file_, place.line,
                                 particle_quantities[place.quantity],
                                 cell.empty() ? "the cell" : quote_excerpt(cell), fault));
  }

  std::string file_;
  ranks::Share kept_;
  ParticleHeader header_;
  ParticleColumns columns_;
  ParticleRows rows_;
  Cells cells_;
  std::optional<RowLabels> labels_;
  std::optional<RowLabels> possible_labels_;  // where the extra cell is empty, so the rows fit without them
  std::optional<MarkedNumber> first_marked_;
  bool mark_is_settled_ = false;
  bool noted_labelled_row_ = false;
};

ParticleRows read_rows(const std::filesystem::path& path, int dimension, ranks::Share kept) {
  LineReader reader(path);
  const ParticleFileStart start = find_particle_header(reader, path.string());
  RowCollector collector(path.string(), start, dimension, kept);
  for (const NumberedLine& row : start.rows) collector.add(row.text, row.number);
  std::string storage;
  while (const auto row = reader.next()) collector.add(plain_typography(*row, storage), reader.line_number());
  return collector.finish();
}

}  // namespace

ParticleRows read_particle_file(const std::filesystem::path& path, int dimension) {
  if (ranks::count() == 1) return read_rows(path, dimension, {0, UINT64_MAX});
  return read_rows(path, dimension, ranks::share(read_rows(path, dimension, {}).total_count));
}

}  // namespace sparsepic
