#include "engine/scene/formula/tokens.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <string_view>
#include <utility>

#include "engine/api/errors.hpp"

namespace sparsepic::formula {
namespace {

constexpr std::size_t max_formula_length = 4096;
constexpr int max_bracket_depth = 64;

bool starts_name(char c) { return c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
bool starts_number(char c) { return c == '.' || (c >= '0' && c <= '9'); }
bool continues_name(char c) { return starts_name(c) || (c >= '0' && c <= '9'); }

// Formulas pasted from documents bring no-break spaces and typeset minus signs.
std::string with_plain_characters(std::string text) {
  for (const auto& [typeset, plain] :
       {std::pair<std::string, const char*>{"\xC2\xA0", " "}, {"\xE2\x88\x92", "-"}})
    for (std::size_t at = 0; (at = text.find(typeset, at)) != std::string::npos;)
      text.replace(at, typeset.size(), plain);
  return text;
}

Token leading_number(std::string_view rest) {
  double value = 0;
  const auto [end, fault] = std::from_chars(rest.data(), rest.data() + rest.size(), value);
  if (fault == std::errc::invalid_argument) throw InputError("a decimal point needs a digit beside it");
  std::string text(rest.data(), end);
  if (fault == std::errc::result_out_of_range && std::isinf(std::strtod(text.c_str(), nullptr)))
    throw InputError(fmt::format("the number {} is too large", text));
  return {Token::Kind::number, std::move(text)};
}

Token leading_token(std::string_view rest) {
  if (starts_number(rest[0])) return leading_number(rest);
  if (starts_name(rest[0]))
    return {Token::Kind::name, {rest.begin(), std::find_if_not(rest.begin(), rest.end(), continues_name)}};
  for (const char* symbol : {"**", "<=", ">=", "==", "!=", "&&", "||"})
    if (rest.starts_with(symbol)) return {Token::Kind::symbol, symbol};
  if (std::string_view("+-*/%^<>?:(),").find(rest[0]) != std::string_view::npos)
    return {Token::Kind::symbol, {rest[0]}};

  if (rest[0] == '=') throw InputError("an expression cannot assign; write ==, <= or >= to compare");
  const auto continues_character = [](char c) { return (c & 0xC0) == 0x80; };  // in UTF-8
  const std::string character(rest.begin(),
                              std::find_if_not(rest.begin() + 1, rest.end(), continues_character));
  const auto is_among = [&](std::string_view set) { return set.find(rest[0]) != std::string_view::npos; };
  throw InputError(fmt::format("'{}' has no meaning in an expression{}", character,
                               is_among("&|!~")   ? "; join conditions with 'and', 'or' and 'not'"
                               : is_among("[]{}") ? "; use round brackets"
                                                  : ""));
}

}  // namespace

std::vector<Token> split_tokens(std::string text) {
  text = with_plain_characters(std::move(text));
  if (text.size() > max_formula_length)
    throw InputError(
        fmt::format("the expression has {} characters; the limit is {}", text.size(), max_formula_length));
  int depth = 0;
  for (const char c : text) {
    depth += (c == '(' ? 1 : 0) - (c == ')' ? 1 : 0);
    if (depth > max_bracket_depth)
      throw InputError(fmt::format("brackets nest deeper than {}", max_bracket_depth));
  }
  return split_translation(text);
}

std::vector<Token> split_translation(std::string_view text) {
  std::vector<Token> tokens;
  for (std::size_t at = 0; at < text.size();) {
    const bool is_space = static_cast<unsigned char>(text[at]) <= ' ';
    at += is_space ? 1 : tokens.emplace_back(leading_token(text.substr(at))).text.size();
  }
  tokens.push_back({Token::Kind::end, ""});
  return tokens;
}

bool is_identifier(const std::string& text) {
  return !text.empty() && starts_name(text[0]) && std::all_of(text.begin(), text.end(), continues_name);
}

}  // namespace sparsepic::formula
