#include "engine/io/result_row.hpp"

#include <algorithm>
#include <charconv>
#include <cstdlib>

#include "engine/io/table_line.hpp"

namespace sparsepic {
namespace {

bool is_plain_number(const std::string& text) {
  char* end = nullptr;
  std::strtod(text.c_str(), &end);
  return *end == '\0' && text.find_first_not_of("0123456789+-.eE") == std::string::npos;
}

// Of a line that starts with a quote, up to the one that closes it. Takes that much off the line.
std::string take_quoted(std::string_view& line) {
  std::string text;
  while (line.starts_with('"')) {
    const std::size_t close = std::min(line.find('"', 1), line.size());
    text += line.substr(1, close - 1);
    line.remove_prefix(std::min(close + 1, line.size()));
    if (line.starts_with('"')) text += '"';
  }
  return text;
}

}  // namespace

std::string csv_text(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < ' '; }, ' ');
  const std::size_t start = text.find_first_not_of(' ');
  if (start != std::string::npos && text.find_first_of("=+-@") == start && !is_plain_number(text))
    text.insert(text.begin(), '\'');
  if (text.find_first_of(",;\" ") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

void split_cells(std::string_view line, std::vector<std::string>& cells) {
  cells.clear();
  while (true) {
    line.remove_prefix(std::min(line.find_first_not_of(' '), line.size()));
    cells.push_back(take_quoted(line));
    const std::string_view rest = line.substr(0, line.find(','));
    cells.back() += rest.substr(0, rest.find_last_not_of(' ') + 1);
    if (rest.size() == line.size()) return;
    line.remove_prefix(rest.size() + 1);
  }
}

void split_header(std::string_view line, std::vector<std::string>& names) {
  split_cells(comment_text(line).value_or(line), names);
}

double cell_number(std::string_view cell) {
  double number = no_number;
  const char* end = cell.data() + cell.size();
  return std::from_chars(cell.data(), end, number).ptr == end ? number : no_number;
}

}  // namespace sparsepic
