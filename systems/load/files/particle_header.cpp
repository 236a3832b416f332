#include "systems/load/files/particle_header.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/io/table_number.hpp"
#include "systems/load/files/particle_columns.hpp"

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

// Splits the line in the way that reveals the most quantities, if any does.
std::optional<ParticleHeader> as_header(std::string_view text, std::size_t line,
                                        std::string_view separators) {
  text = text.substr(0, text.find(" # "));
  std::optional<ParticleHeader> best;
  std::ptrdiff_t most = 0;
  Cells cells;
  for (const char separator : separators) {
    if (!split_cells(text, separator, cells)) continue;
    const auto count = std::count_if(cells.begin(), cells.end(),
                                     [](auto cell) { return suggested_quantity(cell).has_value(); });
    if (count <= most) continue;
    most = count;
    const std::size_t written = cells.size();
    while (cells.back().empty()) cells.pop_back();
    best = ParticleHeader{line, {cells.begin(), cells.end()}, separator, written};
  }
  return best;
}

bool has_x_and_y(const ParticleHeader& header) {
  const auto has = [&](std::size_t axis) {
    return std::any_of(header.names.begin(), header.names.end(),
                       [&](const auto& name) { return suggested_quantity(name) == axis; });
  };
  return has(0) && has(1);
}

// Only a line with other words in it can be a sentence that mentions x and y.
bool could_be_prose(const ParticleHeader& header) {
  return std::any_of(header.names.begin(), header.names.end(),
                     [](const auto& name) { return !name.empty() && !named_quantity(name); });
}

std::size_t numbers_under_quantities(const ParticleHeader& header, const Cells& cells) {
  std::size_t count = 0;
  for (std::size_t column = 0; column < std::min(cells.size(), header.names.size()); ++column) {
    if (named_quantity(header.names[column]) && is_number(cells[column])) ++count;
  }
  return count;
}

bool is_row_of(const ParticleHeader& header, std::string_view line) {
  Cells cells;
  return header.split_row(line, cells) && numbers_under_quantities(header, cells) > 0;
}

bool is_all_numbers(std::string_view line) {
  Cells cells;
  return std::any_of(all_separators.begin(), all_separators.end(), [&](char separator) {
    if (!split_cells(line, separator, cells)) return false;
    std::erase(cells, std::string_view{});
    return cells.size() >= 2 && std::all_of(cells.begin(), cells.end(), is_number);
  });
}

// numpy.savetxt writes its header as it was given, whatever separates the rows.
std::optional<ParticleHeader> fitted_to_row(ParticleHeader header, std::string_view row) {
  Cells cells;
  for (const char separator : header.separator + std::string(all_separators)) {
    header.separator = separator;
    if (header.split_row(row, cells) && numbers_under_quantities(header, cells) >= 2) return header;
  }
  return std::nullopt;
}

class HeaderSearch {
 public:
  explicit HeaderSearch(std::string file) : file_(std::move(file)) {}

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
    if (is_all_numbers(line) || (plain_ && is_row_of(*plain_, line))) return false;
    if (auto header = as_header(line, number, separators_)) {
      // A repeated header must not turn the rows above it into titles.
      if (plain_ && header->separator == plain_->separator && header->names.size() == plain_->names.size())
        return false;
      (has_x_and_y(*header) ? plain_ : incomplete_) = std::move(header);
    }
    return lines_.size() <= max_title_lines && (!plain_ || could_be_prose(*plain_));
  }

  ParticleFileStart finish() {
    ParticleFileStart start{chosen_header(), {}, {}};
    for (NumberedLine& line : lines_) {
      if (line.number == start.header.line) continue;
      if (line.number < start.header.line && is_row_of(start.header, line.text)) {
        throw InputError(fmt::format(
            "{}:{}: {} looks like a row above the header on line {}; move it down or start it with #", file_,
            line.number, quote_excerpt(line.text), start.header.line));
      }
      (line.number < start.header.line ? start.titles : start.rows).push_back(std::move(line));
    }
    return start;
  }

 private:
  void consider_comment(std::string_view comment, std::size_t number) {
    // In "#<tab>x<tab>y" the mark may or may not be the name of an index column.
    for (const std::string_view text : {comment, trim_blanks(comment)}) {
      auto header = as_header(text, number, separators_);
      if (!header || !has_x_and_y(*header)) return;
      if (commented_.size() == 2 * max_title_lines) commented_.erase(commented_.begin());
      commented_.push_back(std::move(*header));
    }
  }

  std::optional<ParticleHeader> commented_header() const {
    std::optional<ParticleHeader> found;
    for (const ParticleHeader& header : commented_) {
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

  ParticleHeader chosen_header() const {
    // A title such as "Ions in the x y plane" gives way to a later header in a comment.
    const bool plain_may_be_title =
        plain_ && could_be_prose(*plain_) && !is_row_of(*plain_, lines_.back().text);
    if (!plain_ || plain_may_be_title) {
      if (auto header = commented_header(); header && (!plain_ || header->line > plain_->line))
        return *header;
    }
    if (plain_) return *plain_;
    // These two lead to an error about the row or column at fault, unless there are no rows.
    if (!commented_.empty() && !incomplete_) return commented_.back();
    if (incomplete_) return *incomplete_;

    constexpr std::string_view fix =
        "put a line that names the columns, such as x,y,z,vx,vy,vz,weight, above the rows";
    if (lines_.empty()) throw InputError(fmt::format("{}:1: no header and no rows; {}", file_, fix));
    throw InputError(fmt::format("{}:{}: no header in or above {}; {}", file_, lines_.front().number,
                                 quote_excerpt(lines_.front().text), fix));
  }

  std::string file_;
  std::string separators_{all_separators};
  std::vector<NumberedLine> lines_;  // all but blank rows and comments
  std::optional<ParticleHeader> plain_;
  std::optional<ParticleHeader> incomplete_;
  std::vector<ParticleHeader> commented_;
};

}  // namespace

bool ParticleHeader::split_row(std::string_view row, Cells& cells) const {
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

ParticleFileStart find_particle_header(LineReader& reader, const std::string& file) {
  HeaderSearch search(file);
  std::string storage;
  while (const auto line = reader.next()) {
    if (!search.consider(plain_typography(*line, storage), reader.line_number())) break;
  }
  return search.finish();
}

}  // namespace sparsepic
