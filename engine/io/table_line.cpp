#include "engine/io/table_line.hpp"

#include <algorithm>
#include <array>

namespace sparsepic {
namespace {

constexpr std::size_t npos = std::string_view::npos;

struct Replacement {
  std::string_view typographic;
  std::string_view plain;
};

constexpr std::array replacements{
    Replacement{"\u2212", "-"},  // minus sign
    Replacement{"\u00A0", " "},  // no-break space
    Replacement{"\u2007", " "},  // figure space
    Replacement{"\u2009", " "},  // thin space
    Replacement{"\u202F", " "},  // narrow no-break space
    Replacement{"\u3000", " "},  // ideographic space
    Replacement{"\u200B", ""},   // zero-width space
    Replacement{"\uFEFF", ""},   // byte-order mark, left by joining files
};

// These start like comments, but skipping them would lose a row.
constexpr std::array<std::string_view, 7> spreadsheet_errors{"#N/A",   "#DIV/0!", "#VALUE!", "#REF!",
                                                             "#NAME?", "#NUM!",   "#NULL!"};

bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v'; }

bool separates(char c, char separator) { return separator == blank_separator ? is_blank(c) : c == separator; }

// A doubled quote is part of the cell.
std::size_t closing_quote(std::string_view line, std::size_t opening) {
  std::size_t at = line.find('"', opening + 1);
  while (at != npos && at + 1 < line.size() && line[at + 1] == '"') at = line.find('"', at + 2);
  return at;
}

std::string_view unquote(std::string_view cell) {
  const bool quoted =
      cell.size() >= 2 && cell.front() == cell.back() && (cell.front() == '"' || cell.front() == '\'');
  return quoted ? trim_blanks(cell.substr(1, cell.size() - 2)) : cell;
}

}  // namespace

std::string_view trim_blanks(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string ascii_lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string_view plain_typography(std::string_view line, std::string& storage) {
  const auto is_ascii = [](char c) { return static_cast<unsigned char>(c) < 0x80; };
  if (std::all_of(line.begin(), line.end(), is_ascii)) return line;
  storage.clear();
  while (!line.empty()) {
    Replacement step{line.substr(0, 1), line.substr(0, 1)};
    if (!is_ascii(line.front())) {
      for (const Replacement& replacement : replacements) {
        if (line.starts_with(replacement.typographic)) step = replacement;
      }
    }
    storage += step.plain;
    line.remove_prefix(step.typographic.size());
  }
  return storage;
}

bool is_blank_row(std::string_view line) {
  return std::all_of(line.begin(), line.end(),
                     [](char c) { return is_blank(c) || c == ',' || c == ';' || c == '|' || c == '"'; });
}

std::optional<std::string_view> comment_text(std::string_view line) {
  line = trim_blanks(line);
  // A spreadsheet quotes a comment that holds its separator.
  if (line.starts_with("\"#")) line.remove_prefix(1);
  if (line.starts_with("//")) return line.substr(2);
  if (!line.starts_with('#') && !line.starts_with('%') && !line.starts_with('!')) return std::nullopt;
  for (const std::string_view error : spreadsheet_errors) {
    if (line.starts_with(error)) return std::nullopt;
  }
  return line.substr(std::min(line.find_first_not_of(line.front()), line.size()));
}

bool split_cells(std::string_view line, char separator, Cells& cells) {
  cells.clear();
  if (separator == blank_separator) line = trim_blanks(line);
  for (std::size_t at = 0; at <= line.size(); ++at) {
    while (at < line.size() && is_blank(line[at]) && (separator != '\t' || line[at] != '\t')) ++at;
    const std::size_t start = at;
    if (at < line.size() && line[at] == '"') at = closing_quote(line, at);
    if (at == npos) return false;
    while (at < line.size() && !separates(line[at], separator)) ++at;
    cells.push_back(unquote(trim_blanks(line.substr(start, at - start))));
  }
  return true;
}

std::string quote_excerpt(std::string_view text) {
  std::size_t length = 40;
  if (text.size() <= length) return std::string("'").append(text).append("'");
  const auto continues_character = [](char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; };
  while (length > 0 && continues_character(text[length])) --length;
  return std::string("'").append(text.substr(0, length)).append("...'");
}

}  // namespace sparsepic
