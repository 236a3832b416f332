// muparser evaluates quickly, but its grammar cannot be taught chained comparisons or words as operators. So
// formulas are parsed here and written out again. Plain arithmetic passes through as it was written.
#include "engine/scene/formula/translate.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdlib>
#include <initializer_list>
#include <map>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/api/errors.hpp"
#include "engine/scene/formula/builtins.hpp"
#include "engine/scene/formula/tokens.hpp"
#include "engine/text/nearest_name.hpp"

namespace sparsepic::formula {
namespace {

struct Piece {
  std::string text;
  bool is_truth = false;     // it can only be 0 or 1
  bool is_quantity = false;  // nobody would take it for a truth: a variable, or a number other than 0 and 1
  bool is_number = false;    // a number or a constant
};

Piece number_piece(std::string text, double value) {
  const bool is_truth = value == 0 || value == 1;
  return {std::move(text), is_truth, !is_truth, true};
}

// muparser folds && and || of constants as integers, which makes 0.5 false.
std::string as_truth(const Piece& piece) { return piece.is_truth ? piece.text : piece.text + "!=0"; }

bool is_equality(const std::string& symbol) { return symbol == "==" || symbol == "!="; }

// In C, "z < 2 == 1" compares the truth of z < 2 with 1. In mathematics and Python, it says that z < 2 and
// 2 == 1. A row of comparisons is ambiguous where a writer could have meant either.
bool is_ambiguous(const std::vector<Piece>& operands, const std::vector<std::string>& symbols) {
  if (std::ranges::all_of(symbols, is_equality)) {
    const Piece &last = operands.back(), &before = operands[operands.size() - 2];
    return last.is_truth && (before.is_number || before.is_truth || std::ranges::count(symbols, "!=") > 0);
  }
  // Among inequalities, an equality is plain only at an end and with a quantity, as in "0 <= x != 3".
  for (std::size_t i = 0; i < symbols.size(); ++i)
    if (is_equality(symbols[i]) && !(i == 0 && operands.front().is_quantity) &&
        !(i + 1 == symbols.size() && operands.back().is_quantity))
      return true;
  return false;
}

// Two or more comparisons in a row.
Piece join_comparisons(const std::vector<Piece>& operands, const std::vector<std::string>& symbols) {
  // As in "(x < 1) != (y < 1) != (z < 1)", which holds if an odd number of the conditions do.
  const bool compares_truths =
      std::ranges::count(symbols, "!=") == std::ssize(symbols) &&
      std::ranges::all_of(operands, [](const Piece& piece) { return piece.is_truth && !piece.is_number; });
  if (!compares_truths && is_ambiguous(operands, symbols))
    throw InputError(
        "== or != in a row of comparisons is ambiguous, since it can be read two ways; add brackets, as in "
        "(x < 5) == 0, or use 'and'");

  std::string text = operands[0].text;
  for (std::size_t i = 0; i < symbols.size(); ++i) {
    const auto index = std::find(comparisons.begin(), comparisons.end(), symbols[i]) - comparisons.begin();
    text += (compares_truths ? symbols[i] : fmt::format(",{},", index)) + operands[i + 1].text;
  }
  return {compares_truths ? text : "chain(" + text + ")", true};
}

// One method for each level of precedence, from the loosest.
class Translator {
 public:
  Translator(const std::string& text, const Constants& constants, const Variables& allowed,
             const VariableNames& names)
      : tokens_(split_tokens(text)), constants_(constants), allowed_(allowed), names_(names) {
    for (std::size_t i = 0; i + 1 < tokens_.size(); ++i) {
      const std::string& word = tokens_[i].text;
      varies_ = varies_ || std::find(names.begin(), names.end(), word) != names.end();
      steps_ = steps_ || word == "%" ||
               (tokens_[i + 1].text == "(" && functions().contains(word) && functions().at(word).steps);
    }
  }

  Translation run() {
    if (next().kind == Token::Kind::end) throw InputError("the expression is empty");
    result_.text = choice().text;
    if (next().kind != Token::Kind::end) refuse_next("an operator");
    return std::move(result_);
  }

 private:
  const Token& next() const { return tokens_[at_]; }
  const std::string& previous() const { return tokens_[at_ - 1].text; }

  bool take(std::initializer_list<std::string_view> spellings) {
    const bool found = std::find(spellings.begin(), spellings.end(), next().text) != spellings.end();
    at_ += found ? 1 : 0;
    return found;
  }

  void expect(std::string_view symbol) {
    if (!take({symbol})) refuse_next(fmt::format("'{}'", symbol));
  }

  [[noreturn]] void refuse_next(const std::string& expected) const {
    if (next().text == ",")
      throw InputError("a comma only separates a function's arguments; write decimals with a point");
    throw InputError(fmt::format("expected {} {}, but found {}", expected,
                                 at_ == 0 ? "at the start" : "after '" + previous() + "'",
                                 next().kind == Token::Kind::end ? "the end" : "'" + next().text + "'"));
  }

  Piece choice() {
    Piece condition = disjunction();
    if (!take({"?"})) return condition;
    const Piece chosen = choice();
    expect(":");
    return {fmt::format("({}?{}:{})", condition.text, chosen.text, choice().text)};
  }

  Piece disjunction() {
    Piece left = conjunction();
    while (take({"||", "or"})) left = {as_truth(left) + "||" + as_truth(conjunction()), true};
    return left;
  }

  Piece conjunction() {
    Piece left = negation();
    while (take({"&&", "and"})) left = {as_truth(left) + "&&" + as_truth(negation()), true};
    return left;
  }

  Piece negation() {
    int count = 0;
    while (!constants_.contains("not") && take({"not"})) ++count;
    Piece operand = comparison();
    if (count == 0) return operand;
    return {fmt::format("(({}){}0)", operand.text, count % 2 == 1 ? "==" : "!="), true};
  }

  Piece comparison() {
    std::vector<Piece> operands{sum()};
    std::vector<std::string> symbols;
    while (std::find(comparisons.begin(), comparisons.end(), next().text) != comparisons.end()) {
      symbols.push_back(tokens_[at_++].text);
      operands.push_back(sum());
    }
    if (symbols.empty()) return operands[0];
    if (symbols.size() == 1) return {operands[0].text + symbols[0] + operands[1].text, true};
    return join_comparisons(operands, symbols);
  }

  Piece sum() {
    Piece left = product();
    while (take({"+", "-"})) {
      const std::string& symbol = previous();
      left = {left.text + symbol + product().text};
    }
    return left;
  }

  Piece product() {
    Piece left = signed_power();
    while (take({"*", "/", "%"})) {
      const std::string& symbol = previous();
      const Piece right = signed_power();
      left = {symbol == "%" ? fmt::format("mod({},{})", left.text, right.text)
                            : left.text + symbol + right.text};
    }
    return left;
  }

  Piece signed_power() {
    bool negative = false;
    while (take({"+", "-"})) negative = negative != (previous() == "-");
    Piece piece = operand();
    if (take({"^", "**"})) {
      const Piece exponent = signed_power();
      // muparser calls pow() to square a bracket, which can cost more than all the rest of a formula.
      const bool squares = varies_ && exponent.text == "2" && piece.text.ends_with(')');
      piece = {squares ? "sq(" + piece.text + ")" : piece.text + "^" + exponent.text};
    }
    return negative ? Piece{"-" + piece.text, false, piece.is_quantity, piece.is_number} : piece;
  }

  Piece operand() {
    if (take({"("})) {
      const Piece inner = choice();
      expect(")");
      return {"(" + inner.text + ")", inner.is_truth, inner.is_quantity, inner.is_number};
    }
    if (next().kind != Token::Kind::number && next().kind != Token::Kind::name) refuse_next("a value");
    const Token& token = tokens_[at_++];
    if (token.kind == Token::Kind::number)
      return number_piece(token.text, std::strtod(token.text.c_str(), nullptr));
    return functions().contains(token.text) && take({"("}) ? call(token.text) : named_value(token.text);
  }

  Piece call(const std::string& name) {
    std::vector<std::string> arguments;
    do arguments.push_back(choice().text);
    while (take({","}));
    expect(")");
    const Function& function = functions().at(name);
    const std::size_t least = function.min_arguments, most = function.max_arguments;
    if (arguments.size() < least || arguments.size() > most)
      throw InputError(fmt::format("{} takes {}{} argument{}, not {}", name, least,
                                   most > least ? fmt::format(" or {}", most) : "", most > 1 ? "s" : "",
                                   arguments.size()));
    if (name == "if") return {fmt::format("({}?{}:{})", arguments[0], arguments[1], arguments[2])};
    if (name == "hypot" && arguments.size() == 3)
      return {fmt::format("hypot(hypot({},{}),{})", arguments[0], arguments[1], arguments[2])};
    if (name == "heaviside" && arguments.size() == 1) arguments.emplace_back("0.5");
    return {fmt::format("{}({})", name, fmt::join(arguments, ","))};
  }

  Piece named_value(const std::string& name) {
    if (const auto index = std::find(names_.begin(), names_.end(), name) - names_.begin(); index < 4) {
      if (!allowed_[index]) throw InputError(fmt::format("this value cannot depend on {}", name));
      result_.used[index] = true;
      // muparser turns (x - a)/b into x*(1/b) - a/b, which can miss a whole number. A call hides x from it.
      return {steps_ ? "id(" + coordinate_names[index] + ")" : coordinate_names[index], false, true};
    }
    const Constants& table = constants_.contains(name) ? constants_ : builtin_constants();
    if (!table.contains(name)) refuse_name(name);
    const std::string& alias = aliases_.try_emplace(name, fmt::format("c{}", aliases_.size())).first->second;
    result_.constants[alias] = table.at(name);
    return number_piece(alias, table.at(name));
  }

  [[noreturn]] void refuse_name(const std::string& name) {
    if (functions().contains(name)) throw InputError(fmt::format("{0} is a function; write {0}(...)", name));
    if (name == "not") throw InputError("'not' needs brackets here, as (not ...)");
    if (name == "and" || name == "or") {
      --at_;
      refuse_next("a value");
    }
    std::vector<std::string> known;
    if (next().text == "(") {
      for (const auto& entry : functions()) known.push_back(entry.first);
      throw InputError(fmt::format("unknown function '{}'{}", name, suggest(name, known)));
    }
    for (const Constants* table : {&constants_, &builtin_constants()})
      for (const auto& entry : *table) known.push_back(entry.first);
    for (int i = 0; i < 4; ++i)
      if (allowed_[i]) known.push_back(names_[i]);
    throw InputError(fmt::format("unknown name '{}'{}", name, suggest(name, known)));
  }

  std::vector<Token> tokens_;
  const Constants& constants_;
  const Variables& allowed_;
  const VariableNames& names_;
  bool varies_ = false, steps_ = false;
  std::size_t at_ = 0;
  std::map<std::string, std::string> aliases_;
  Translation result_;
};

}  // namespace

Translation translate(const std::string& text, const Constants& constants, const Variables& allowed,
                      const VariableNames& names) {
  return Translator(text, constants, allowed, names).run();
}

}  // namespace sparsepic::formula
