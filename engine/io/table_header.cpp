#include "engine/io/table_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/io/row_labels.hpp"
#include "engine/io/table_number.hpp"

namespace sparsepic {
namespace {

constexpr std::size_t max_title_lines = 100;

// Blanks come last because they also pad the other separators.
constexpr std::string_view all_separators = "\t;,| ";

bool is_number(std::string_view cell) { return parse_table_number(cell).fault == nullptr; }

// The separator that Excel's "sep=;" line declares.
std::optional<char> declared_separator(std::string_view line) {
  if (line.starts_with('"')) line.remove_prefix(1);
  if (line.size() < 5 || ascii_lower_case(line.substr(0, 4)) != "sep=" || !is_blank_row(line.substr(5)))
    return std::nullopt;
  if (all_separators.find(line[4]) == std::string_view::npos) return std::nullopt;
  return line[4];
}

// The separator that makes the line a row of numbers.
std::optional<char> separator_of_numbers(std::string_view line) {
  Cells cells;
  for (const char separator : all_separators) {
    if (!split_cells(line, separator, cells)) continue;
    std::erase(cells, std::string_view{});
    if (cells.size() >= 2 && std::all_of(cells.begin(), cells.end(), is_number)) return separator;
  }
  return std::nullopt;
}

// Between blanks, the unit in "x (mm) y (mm)" is no column of its own.
std::vector<std::string> names_in(const Cells& cells, char separator) {
  std::vector<std::string> names;
  bool is_open = false;
  for (const std::string_view cell : cells) {
    const bool is_unit =
        separator == blank_separator && !names.empty() && (is_open || cell.find_first_of("([") == 0);
    is_open = is_unit && cell.find_first_of(")]") == std::string_view::npos;
    if (is_unit)
      names.back().append(" ").append(cell);
    else
      names.emplace_back(cell);
  }
  return names;
}

class HeaderSearch {
 public:
  HeaderSearch(std::string file, const TableVocabulary& vocabulary)
      : file_(std::move(file)), vocabulary_(vocabulary) {}

  // Returns false once further lines cannot change the outcome.
  bool consider(std::string_view line, std::size_t number) {
    if (is_blank_row(line)) return true;
    if (const auto comment = comment_text(line)) {
      consider_comment(*comment, number);
      if (!plain_ || !is_row_of(*plain_, line)) return true;
      // A row that is commented out confirms the header as well as any other.
      lines_.push_back({number, std::string(line)});
      return false;
    }
    if (const auto separator = declared_separator(line); separator && !plain_) {
      separators_.assign(1, *separator);
      return true;
    }
    lines_.push_back({number, std::string(line)});
    if (separator_of_numbers(line) || (plain_ && is_row_of(*plain_, line))) return false;
    if (auto header = as_header(line, number)) {
      if (const std::size_t mark = line.find(" # "); mark != std::string_view::npos)
        keep_comment(line.substr(mark), number);
      // A repeated header must not turn the rows above it into titles.
      if (plain_ && header->separator == plain_->separator && header->names.size() == plain_->names.size())
        return false;
      (is_complete(*header) ? plain_ : incomplete_) = std::move(header);
    }
    return lines_.size() <= max_title_lines && (!plain_ || could_be_prose(*plain_) || is_optional());
  }

  TableStart finish() {
    const std::optional<TableHeader> fitting = is_optional() ? header_that_fits_rows() : std::nullopt;
    TableStart start{fitting ? *fitting : chosen_header(), {}, std::move(comments_), {}};
    // Of the header's own line, only a remark at the end is a comment.
    for (NumberedLine& comment : start.comments)
      if (comment.number == start.header.line) comment.text.erase(0, comment.text.find(" # "));
    for (NumberedLine& line : lines_) {
      if (line.number == start.header.line) continue;
      if (line.number < start.header.line && is_row_of(start.header, line.text)) {
        throw InputError(fmt::format(
            "{}:{}: {} looks like a row above the header on line {}; move it down or start it with #", file_,
            line.number, quote_excerpt(line.text), start.header.line));
      }
      const bool is_title = start.header.line == 0
                                ? start.rows.empty() && !could_be_row(start.header, line.text)
                                : line.number < start.header.line;
      (is_title ? start.titles : start.rows).push_back(std::move(line));
    }
    return start;
  }

 private:
  // Splits the line in the way that reveals the most quantities, if any does.
  std::optional<TableHeader> as_header(std::string_view text, std::size_t line) const {
    text = text.substr(0, text.find(" # "));
    std::optional<TableHeader> best;
    std::ptrdiff_t most = 0;
    Cells cells;
    for (const char separator : separators_) {
      if (!split_cells(text, separator, cells)) continue;
      const auto count = std::count_if(cells.begin(), cells.end(),
                                       [this](auto cell) { return vocabulary_.suggested(cell).has_value(); });
      if (count <= most) continue;
      most = count;
      std::vector<std::string> names = names_in(cells, separator);
      const std::size_t written = names.size();
      while (names.back().empty()) names.pop_back();
      best = TableHeader{line, std::move(names), separator, written};
    }
    return best;
  }

  bool is_complete(const TableHeader& header) const {
    const auto has = [&](std::size_t quantity) {
      return std::any_of(header.names.begin(), header.names.end(),
                         [&](const auto& name) { return vocabulary_.suggested(name) == quantity; });
    };
    return has(0) && has(1);
  }

  // Only a line with other words in it can be a sentence that mentions the quantities.
  bool could_be_prose(const TableHeader& header) const {
    return std::any_of(header.names.begin(), header.names.end(),
                       [this](const auto& name) { return !name.empty() && !vocabulary_.named(name); });
  }

  // Unlike prose, a header may have near misses, such as "x (mm)".
  bool could_be_title(const TableHeader& header) const {
    return std::ranges::any_of(
        header.names, [this](const auto& name) { return !name.empty() && !vocabulary_.suggested(name); });
  }

  bool heads_rows(const TableHeader& header) const { return is_row_of(header, lines_.back().text); }

  std::size_t numbers_under_quantities(const TableHeader& header, const Cells& cells) const {
    std::size_t count = 0;
    for (std::size_t column = 0; column < std::min(cells.size(), header.names.size()); ++column) {
      if (vocabulary_.named(header.names[column]) && is_number(cells[column])) ++count;
    }
    return count;
  }

  bool is_row_of(const TableHeader& header, std::string_view line) const {
    Cells cells;
    return header.split_row(line, cells) && numbers_under_quantities(header, cells) > 0;
  }

  // With no header to mark the start, a row of the wrong shape must not pass for a title.
  bool could_be_row(const TableHeader& implied, std::string_view line) const {
    Cells cells;
    return is_row_of(implied, line) || separator_of_numbers(line) ||
           (split_cells(line, implied.separator, cells) && numbers_under_quantities(implied, cells) >= 2);
  }

  // numpy.savetxt writes its header as it was given, whatever separates the rows.
  std::optional<TableHeader> fitted_to_row(TableHeader header, std::string_view row) const {
    const std::size_t needed = is_complete(header) ? 2 : 1;
    Cells cells;
    for (const char separator : header.separator + std::string(all_separators)) {
      header.separator = separator;
      if (header.split_row(row, cells) && numbers_under_quantities(header, cells) >= needed) return header;
    }
    return std::nullopt;
  }

  void keep_comment(std::string_view comment, std::size_t number) {
    if (comments_.size() == 2 * max_title_lines) comments_.erase(comments_.begin() + max_title_lines);
    comments_.push_back({number, std::string(comment)});
  }

  void consider_comment(std::string_view comment, std::size_t number) {
    keep_comment(comment, number);
    // In "#<tab>x<tab>y" the mark may or may not be the name of an index column.
    for (const std::string_view text : {comment, trim_blanks(comment)}) {
      auto header = as_header(text, number);
      if (!header) return;
      std::vector<TableHeader>& kept = is_complete(*header) ? commented_ : incomplete_commented_;
      if (kept.size() == 2 * max_title_lines) kept.erase(kept.begin());
      kept.push_back(std::move(*header));
    }
  }

  std::optional<TableHeader> commented_header(const std::vector<TableHeader>& candidates) const {
    std::optional<TableHeader> found;
    for (const TableHeader& header : candidates) {
      const auto row = std::find_if(lines_.begin(), lines_.end(),
                                    [&](const auto& line) { return line.number > header.line; });
      const auto fitted = row == lines_.end() ? std::nullopt : fitted_to_row(header, row->text);
      if (!fitted) continue;
      if (!found || (could_be_prose(*found) && !could_be_prose(*fitted))) {
        found = fitted;
      } else if (could_be_prose(*found) == could_be_prose(*fitted) && found->names != fitted->names) {
        throw InputError(
            fmt::format("{}:{}: this comment and line {} could both be the header; remove the comment mark "
                        "from the right one",
                        file_, fitted->line, found->line));
      }
    }
    return found;
  }

  bool is_optional() const { return !vocabulary_.implied_names.empty(); }

  // Where a table needs no header, words that do not fit the rows are a title.
  std::optional<TableHeader> header_that_fits_rows() const {
    for (const NumberedLine& line : lines_) {
      const std::string row = line.text.substr(0, line.text.find(" # "));
      const std::optional<char> separator = separator_of_numbers(row);
      if (!separator) continue;
      if (plain_ && RowLabels::in_first_row(*plain_, row)) return plain_;
      if (auto header = plain_ ? fitted_to_row(*plain_, row) : std::nullopt) return header;
      if (auto header = commented_header(commented_)) return header;
      return TableHeader{0, vocabulary_.implied_names, *separator, vocabulary_.implied_names.size()};
    }
    return std::nullopt;
  }

  TableHeader chosen_header() const {
    // A title such as "Ions in the x y plane" gives way to a later header in a comment.
    const bool plain_may_be_title = plain_ && could_be_prose(*plain_) && !heads_rows(*plain_);
    if (!plain_ || plain_may_be_title) {
      if (auto header = commented_header(commented_); header && (!plain_ || header->line > plain_->line))
        return *header;
    }
    if (plain_) return *plain_;
    // The first quantity is enough for some tables, as "# x vx" is in 1D.
    if (!is_optional() && (!incomplete_ || (could_be_prose(*incomplete_) && !heads_rows(*incomplete_))))
      if (auto header = commented_header(incomplete_commented_)) return *header;
    // The others lead to an error about the row or column at fault, unless there are no rows.
    if (!commented_.empty() && !incomplete_) return commented_.back();
    if (incomplete_ && !is_optional()) return *incomplete_;
    if (!incomplete_commented_.empty() && !is_optional() && !could_be_title(incomplete_commented_.back()))
      return incomplete_commented_.back();

    if (is_optional())
      throw InputError(
          fmt::format("{}:1: found no row of numbers; write one number for each of the columns {}, and name "
                      "the columns in a header if there are others",
                      file_, vocabulary_.example));
    const std::string fix =
        fmt::format("put a line that names the columns, such as {}, above the rows", vocabulary_.example);
    if (lines_.empty()) throw InputError(fmt::format("{}:1: no header and no rows; {}", file_, fix));
    throw InputError(fmt::format("{}:{}: no header in or above {}; {}", file_, lines_.front().number,
                                 quote_excerpt(lines_.front().text), fix));
  }

  std::string file_;
  const TableVocabulary& vocabulary_;
  std::string separators_{all_separators};
  std::vector<NumberedLine> lines_;  // all but blank rows and comments
  std::optional<TableHeader> plain_;
  std::optional<TableHeader> incomplete_;
  std::vector<TableHeader> commented_, incomplete_commented_;
  std::vector<NumberedLine> comments_;  // the first and the last, if there are many
};

}  // namespace

bool TableHeader::split_row(std::string_view row, Cells& cells) const {
  const auto fits = [&](std::string_view text) {
    if (!split_cells(text, separator, cells)) {
      cells.clear();
      return false;
    }
    while (cells.size() > names.size() && cells.back().empty()) cells.pop_back();
    return cells.size() == names.size();
  };
  const std::size_t mark = row.find('#', 1);
  const bool has_comment = mark != std::string_view::npos && (row[mark - 1] == ' ' || row[mark - 1] == '\t');
  return (has_comment && fits(row.substr(0, mark - 1))) || fits(row);
}

TableStart find_table_header(LineReader& reader, const std::string& file, const TableVocabulary& vocabulary) {
  HeaderSearch search(file, vocabulary);
  std::string storage;
  while (const auto line = reader.next()) {
    if (!search.consider(plain_typography(*line, storage), reader.line_number())) break;
  }
  return search.finish();
}

}  // namespace sparsepic
