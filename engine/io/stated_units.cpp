#include "engine/io/stated_units.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>

#include "engine/api/errors.hpp"
#include "engine/io/table_line.hpp"
#include "engine/io/table_number.hpp"

namespace sparsepic {
namespace {

struct RemarkWord {
  enum class Kind { prose, quantity, our_unit, other_unit, number };
  Kind kind;
  bool is_bracketed;

  bool is_unit() const { return kind == Kind::our_unit || kind == Kind::other_unit; }
};

bool fits_any(const std::string& word, const std::vector<const char*>& patterns) {
  return std::ranges::any_of(patterns,
                             [&](const char* pattern) { return fnmatch(pattern, word.c_str(), 0) == 0; });
}

// "cm^2", "cm**2", "cm$^{2}$", "cm 2", "sq. cm" and "cm²" all become "cm2".
std::string with_plain_powers(std::string_view text) {
  std::string plain = ascii_lower_case(text);
  std::erase_if(plain, [](char c) { return c == '^' || c == '$' || c == '{' || c == '}'; });
  for (const auto& [from, to] : {std::pair<std::string_view, const char*>{"**", ""},
                                 {"²", "2"},
                                 {"cm 2", "cm2"},
                                 {"m+2", "m2"},
                                 {"sq. cm", "cm2"},
                                 {"sq.cm", "cm2"},
                                 {"sq cm", "cm2"},
                                 {"square cm", "cm2"}})
    for (std::size_t at = 0; (at = plain.find(from, at)) != std::string::npos;)
      plain.replace(at, from.size(), to);
  return plain;
}

// Leaves out what may stand between a quantity and its unit, such as "is given in" and a power of ten.
std::vector<RemarkWord> words_of_remark(std::string_view text, const UnitWords& units) {
  using Kind = RemarkWord::Kind;
  static const std::vector<const char*> links{"",    "-",      "is",   "are",  "given",  "in", "of",
                                              "and", "square", "10-*", "1e-*", "1.0e-*", "×"};
  const std::string plain = with_plain_powers(text);
  std::vector<RemarkWord> words;
  bool is_bracketed = false;
  for (std::size_t start = 0, end = 0; start < plain.size(); start = end + 1) {
    end = std::min(plain.find_first_of(" \t()[]_/,;|*\"':=#", start), plain.size());
    std::string word = plain.substr(start, end - start);
    if (word.ends_with('.')) word.pop_back();
    if (!fits_any(word, links))
      words.push_back({fits_any(word, units.others)                                   ? Kind::other_unit
                       : fits_any(word, units.ours)                                   ? Kind::our_unit
                       : fits_any(word, units.quantities) || word.starts_with("unit") ? Kind::quantity
                       : parse_table_number(word).fault == nullptr                    ? Kind::number
                                                                                      : Kind::prose,
                       is_bracketed});
    const char mark = plain[end];
    is_bracketed = mark == '(' || mark == '[' || (is_bracketed && mark != ')' && mark != ']');
  }
  return words;
}

}  // namespace

OtherUnits find_other_units(std::string_view text, const UnitWords& units) {
  using Kind = RemarkWord::Kind;
  const std::vector<RemarkWord> words = words_of_remark(text, units);
  const auto is_at = [&](std::size_t at, Kind kind) { return at < words.size() && words[at].kind == kind; };
  const bool is_row_of_units = std::ranges::all_of(
      words, [](const RemarkWord& word) { return word.is_unit() || word.kind == Kind::number; });
  // The value comes first in "x = 3 mm", and last in "x (mm): 3". In "1: x (mm) 2: y" a number starts a
  // column, and in "E (eV) sigma (cm2) 300 K" it is a remark, since the other unit has none.
  const auto start_of_run = [&](std::size_t at) {  // such as "eV, cm2"
    while (at > 0 && words[at - 1].is_unit()) --at;
    return at;
  };
  const auto has_value_first = [&](std::size_t at) { return is_at(start_of_run(at) - 1, Kind::number); };
  bool values_come_last = !is_row_of_units;
  for (std::size_t at = 0; at < words.size(); ++at)
    if (words[at].is_unit() && !has_value_first(at) && !is_at(at + 1, Kind::number)) values_come_last = false;
  bool is_heading = false, is_mentioned = false, is_bracketed = false, is_declared = false;
  for (std::size_t at = 0; at < words.size(); ++at) {
    if (!words[at].is_unit() || has_value_first(at)) continue;
    if (values_come_last && !is_at(at + 2, Kind::quantity)) {
      is_mentioned = is_mentioned || (words[at].kind == Kind::other_unit && is_at(at + 2, Kind::prose));
      continue;
    }
    const std::size_t first = start_of_run(at);
    const bool follows_quantity = is_at(first - 1, Kind::quantity);
    is_heading = is_heading || follows_quantity;
    if (words[at].kind != Kind::other_unit) continue;
    is_mentioned = true;
    is_bracketed = is_bracketed || words[at].is_bracketed;
    is_declared = is_declared || follows_quantity || is_row_of_units;
  }
  const bool tells_of_conversion = ascii_lower_case(text).find("conver") != std::string::npos;
  // Of two columns, one with a known name shows that the other is a column too: "E [eV] Querschnitt [cm2]".
  const bool has_two_units = std::ranges::count_if(words, &RemarkWord::is_unit) == 2;
  if ((is_declared || (is_heading && is_bracketed && has_two_units)) && !tells_of_conversion)
    return OtherUnits::declared;
  return is_mentioned ? OtherUnits::mentioned : OtherUnits::absent;
}

bool names_other_unit(std::string_view heading, const UnitWords& units) {
  return std::ranges::count(words_of_remark(heading, units), RemarkWord::Kind::other_unit,
                            &RemarkWord::kind) > 0;
}

void refuse_units_of(std::string_view heading, const UnitWords& units, const std::string& place) {
  throw InputError(fmt::format("{}: {} names other units than {}; convert the table, and its heading", place,
                               quote_excerpt(trim_blanks(heading)), units.expected));
}

}  // namespace sparsepic
