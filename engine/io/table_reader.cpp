#include "engine/io/table_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/api/errors.hpp"

namespace sparsepic {
namespace {

constexpr std::string_view name_every_column =
    "add the missing name to the header, such as 'id' in front for row numbers";

// Beyond these, a file's comments are rows that were left out.
constexpr std::size_t max_remarks = 1000;

std::string separator_name(char separator) {
  if (separator == blank_separator) return "spaces";
  return separator == '\t' ? "single tabs" : fmt::format("'{}'", separator);
}

}  // namespace

TableReader::TableReader(const std::filesystem::path& path, const TableVocabulary& vocabulary,
                         std::vector<std::string>& notes)
    : file_(path.string()),
      vocabulary_(vocabulary),
      notes_(notes),
      lines_(path),
      start_(find_table_header(lines_, file_, vocabulary)),
      header_(start_.header),
      numbers_(file_, header_.separator == ';') {
  for (const NumberedLine& title : titles()) check_units_in(title.text, title.number);
  for (const NumberedLine& comment : start_.comments) check_units_in(comment.text, comment.number);
  if (titles().empty()) return;
  const std::string more = titles().size() > 1 ? fmt::format(" and {} more above the {}", titles().size() - 1,
                                                             header_.line > 0 ? "header" : "rows")
                                               : "";
  notes_.push_back(fmt::format("{}:{}: skipped the title line {}{}", file_, titles().front().number,
                               quote_excerpt(titles().front().text), more));
}

std::string TableReader::header_place() const {
  return fmt::format("{}:{}", file_, std::max<std::size_t>(header_.line, 1));
}

std::string TableReader::header_name() const {
  return header_.line > 0 ? fmt::format("the header on line {}", header_.line)
                          : fmt::format("a table with no header such as {}", vocabulary_.example);
}

std::optional<std::string_view> TableReader::next_line() {
  if (early_rows_ < start_.rows.size()) {
    line_ = start_.rows[early_rows_].number;
    return start_.rows[early_rows_++].text;
  }
  const std::optional<std::string_view> text = lines_.next();
  if (!text) return std::nullopt;
  line_ = lines_.line_number();
  return plain_typography(*text, storage_);
}

bool TableReader::next_row() {
  while (const std::optional<std::string_view> row = next_line()) {
    if (is_blank_row(*row)) continue;
    const std::optional<std::string_view> comment = comment_text(*row);
    if (!comment) {
      split(*row);
      return true;
    }
    check_units_in(*comment, line_);
    note_if_labelled_row(*row);
  }
  finish();
  return false;
}

void TableReader::split(std::string_view row) {
  if (rows_ == 0) look_for_labels(row);
  if (!(labels_ ? labels_->header() : header_).split_row(row, cells_)) refuse_shape(row);
  if (labels_) {
    if (!labels_->accepts(row, cells_.front()))
      refuse_labels(
          fmt::format("{} on line {} is not the next row number", quote_excerpt(cells_.front()), line_));
    cells_.erase(cells_.begin());
  }
  if (possible_labels_ && !possible_labels_->accepts(row, cells_.front())) possible_labels_.reset();
  ++rows_;
}

double TableReader::number(std::size_t column, std::string_view quantity, const char* if_negative) {
  const std::string_view cell = cells_[column];
  TableNumber parsed = parse_table_number(cell);
  if (parsed.fault != nullptr && vocabulary_.named(cell))
    parsed.fault = "belongs to a second header; remove this line";
  return numbers_.accept(parsed, cell, {line_, quantity}, if_negative);
}

void TableReader::finish() {
  if (labels_ && !labels_->is_convincing())
    refuse_labels("one row cannot show whether its first cell is a row number");
  if (possible_labels_ && possible_labels_->is_convincing() && vocabulary_.named(header_.names.front()) &&
      header_.line > 0)
    notes_.push_back(fmt::format(
        "{}: read the first cell of each row as {}, though it looks like a row number; if it is one, {}",
        header_place(), quote_excerpt(header_.names.front()), name_every_column));
  numbers_.finish();
}

void TableReader::look_for_labels(std::string_view row) {
  labels_ = RowLabels::in_first_row(header_, row);
  if (header_.split_row(row, cells_)) possible_labels_ = std::exchange(labels_, std::nullopt);
  if (!labels_) return;
  notes_.push_back(
      fmt::format("{}:{}: the rows have one cell more than {}, so the first was taken for a row number and "
                  "ignored; if it is not one, name every column",
                  file_, line_, header_.line > 0 ? "the header" : header_name()));
}

void TableReader::check_units_in(std::string_view remark, std::size_t line) {
  if (++remarks_ > max_remarks) return;
  const OtherUnits found = find_other_units(remark, vocabulary_.units);
  if (found == OtherUnits::declared)
    refuse_units_of(remark, vocabulary_.units, fmt::format("{}:{}", file_, line));
  if (found == OtherUnits::mentioned && !std::exchange(noted_units_, true))
    notes_.push_back(fmt::format("{}:{}: {} mentions other units, but the numbers are taken to be in {}",
                                 file_, line, quote_excerpt(trim_blanks(remark)),
                                 vocabulary_.units.expected));
}

// A label such as "#12" in an ignored first column makes a row look like a comment.
void TableReader::note_if_labelled_row(std::string_view comment) {
  if (noted_labelled_row_ || vocabulary_.named(header_.names.front()) || !header_.split_row(comment, cells_))
    return;
  const auto first =
      std::ranges::find_if(header_.names, [&](const auto& name) { return vocabulary_.named(name) == 0U; });
  if (first == header_.names.end() ||
      parse_table_number(cells_[first - header_.names.begin()]).fault != nullptr)
    return;
  noted_labelled_row_ = true;
  notes_.push_back(fmt::format(
      "{}:{}: skipped {} and any rows like it as comments; remove the leading mark to have them read", file_,
      line_, quote_excerpt(comment)));
}

void TableReader::refuse_labels(const std::string& doubt) const {
  if (header_.line == 0)
    throw InputError(
        fmt::format("{}: the rows have one cell more than {}, and {}; name the columns in a header",
                    header_place(), header_name(), doubt));
  throw InputError(fmt::format("{}: the rows have one cell more than the header, and {}; {}", header_place(),
                               doubt, name_every_column));
}

void TableReader::refuse_shape(std::string_view row) {
  if (!split_cells(row, header_.separator, cells_)) {
    throw InputError(fmt::format("{}:{}: a quote in {} is not closed; keep each row on one line", file_,
                                 line_, quote_excerpt(row)));
  }
  const std::vector<std::string>& names = (labels_ ? labels_->header() : header_).names;
  const std::size_t expected = names.size();
  while (cells_.size() > expected && cells_.back().empty()) cells_.pop_back();
  const bool is_short = cells_.size() < expected;
  const std::string column =
      is_short ? fmt::format("column {}: missing; ", quote_excerpt(names[cells_.size()])) : "";
  const bool may_have_decimal_commas = !is_short && header_.separator == ',';
  const bool may_lack_a_name = header_.line > 0 && rows_ == 0 && cells_.size() == expected + 1;
  throw InputError(fmt::format(
      "{}:{}: {}{} has {} cell{} but {} has {}{}; write one cell for each "
      "column, separated by {}{}{}",
      file_, line_, column, quote_excerpt(row), cells_.size(), cells_.size() == 1 ? "" : "s", header_name(),
      header_.names.size(), labels_ ? " after the row number" : "", separator_name(header_.separator),
      may_have_decimal_commas ? ", with no commas inside numbers" : "",
      may_lack_a_name ? fmt::format(", or {}", name_every_column) : ""));
}

}  // namespace sparsepic
