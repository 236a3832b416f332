#include "engine/expression.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <numbers>
#include <vector>

#include "engine/errors.hpp"
#include "engine/scene/nearest_name.hpp"

namespace sparsepic {
namespace {

constexpr std::size_t max_length = 4096;
constexpr int max_nesting = 64;
const std::array<std::string, 4> variable_names{"x", "y", "z", "t"};

// Formulas pasted from documents bring no-break spaces and typeset minus signs.
std::string with_plain_characters(std::string text) {
  for (const auto& [typeset, plain] :
       {std::pair<std::string, const char*>{"\xC2\xA0", " "}, {"\xE2\x88\x92", "-"}})
    for (std::size_t at = 0; (at = text.find(typeset, at)) != std::string::npos;)
      text.replace(at, typeset.size(), plain);
  return text;
}

// Faults that muparser would accept, or would report obscurely.
void check_text(const std::string& text) {
  if (text.size() > max_length)
    throw InputError(
        fmt::format("the expression has {} characters; the limit is {}", text.size(), max_length));
  if (text.find("**") != std::string::npos) throw InputError("write a power as a^b, not a**b");
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    depth += (text[i] == '(' ? 1 : 0) - (text[i] == ')' ? 1 : 0);
    if (depth > max_nesting) throw InputError(fmt::format("brackets nest deeper than {}", max_nesting));
    if (text[i] == ',' && depth == 0)
      throw InputError("a comma only separates a function's arguments; write decimals with a point");
    const bool compares = i > 0 && std::string_view("<>!=").find(text[i - 1]) != std::string_view::npos;
    if (text[i] == '=' && !compares && text[i + 1] != '=')
      throw InputError("an expression cannot assign; write == to compare");
  }
}

// muparser calls pow() to square a bracket, which can cost more than all the rest of a formula. So each
// "^2" that ends a power becomes a postfix operator, spelt with a character that no valid text holds.
std::string with_fast_squares(std::string text) {
  for (std::size_t at = 0; (at = text.find(")^2", at)) != std::string::npos; ++at) {
    const std::size_t next = text.find_first_not_of(' ', at + 3);
    if (next == std::string::npos || std::string_view("+-*/)<>=,").find(text[next]) != std::string_view::npos)
      text.replace(at, 3, ")# ");
  }
  return text;
}

}  // namespace

struct Evaluator::Parser {
  Parser(const std::string& text, const Constants& constants, const Variables& variables) {
    parser.ClearConst();  // muparser's own pi has only 13 digits
    parser.DefineConst("pi", std::numbers::pi);
    for (const auto& [name, value] : constants) parser.DefineConst(name, value);
    for (int i = 0; i < 4; ++i)
      if (variables[i]) parser.DefineVar(variable_names[i], &point[i]);
    parser.SetExpr(text);
  }

  std::string explain(const mu::Parser::exception_type& error) const {
    const std::string& token = error.GetToken();
    const std::string name = token.substr(0, token.find_first_of(" ()+-*/^,<>=?:"));
    if (error.GetCode() != mu::ecUNASSIGNABLE_TOKEN || name.empty()) return error.GetMsg();
    if (std::find(variable_names.begin(), variable_names.end(), name) != variable_names.end())
      return fmt::format("this value cannot depend on {}", name);
    std::vector<std::string> known;
    for (const auto& entry : parser.GetConst()) known.push_back(entry.first);
    for (const auto& entry : parser.GetVar()) known.push_back(entry.first);
    for (const auto& entry : parser.GetFunDef()) known.push_back(entry.first);
    if (std::find(known.begin(), known.end(), name) != known.end()) return error.GetMsg();
    return fmt::format("unknown name '{}'{}", name, suggest(name, known));
  }

  mu::Parser parser;
  Point point{};
};

Expression::Expression(std::string text, Constants constants, const Variables& allowed)
    : text_(with_plain_characters(std::move(text))), constants_(std::move(constants)) {
  check_text(text_);
  Evaluator::Parser trial(text_, constants_, allowed);
  try {
    value_ = trial.parser.Eval();
    for (int i = 0; i < 4; ++i) used_[i] = trial.parser.GetUsedVar().contains(variable_names[i]);
  } catch (const mu::Parser::exception_type& error) {
    throw InputError(trial.explain(error));
  }
}

Evaluator::Evaluator(const Expression& expression) : value_(expression.value()) {
  if (expression.is_constant()) return;
  parser_ =
      std::make_unique<Parser>(with_fast_squares(expression.text_), expression.constants_, expression.used_);
  parser_->parser.DefinePostfixOprt(
      "#", +[](double value) { return value * value; });
}

Evaluator::Evaluator(Evaluator&&) noexcept = default;
Evaluator::~Evaluator() = default;

double Evaluator::evaluate(const Point& point) {
  parser_->point = point;
  return parser_->parser.Eval();
}

bool is_free_name(const std::string& name) {
  const auto is_letter = [](char c) { return c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  const auto is_word = [&](char c) { return is_letter(c) || (c >= '0' && c <= '9'); };
  return !name.empty() && name.size() <= 64 && is_letter(name[0]) &&
         std::all_of(name.begin(), name.end(), is_word) && name != "pi" &&
         std::find(variable_names.begin(), variable_names.end(), name) == variable_names.end() &&
         !mu::Parser().GetFunDef().contains(name);
}

std::string describe_position(const Point& point, int dimension) {
  return fmt::format("({}) = ({:.6g})", dimension == 3 ? "x, y, z" : "x, y",
                     fmt::join(point.begin(), point.begin() + dimension, ", "));
}

}  // namespace sparsepic
