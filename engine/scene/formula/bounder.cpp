// Turns a translated formula into a list of operations on bounds. The translation is the text that is
// evaluated, so the bounds and the values cannot read a formula differently.
#include <algorithm>
#include <bit>
#include <charconv>
#include <cstdint>
#include <map>
#include <tuple>
#include <utility>

#include "engine/api/bounds.hpp"
#include "engine/scene/formula/bound_rules.hpp"
#include "engine/scene/formula/builtins.hpp"
#include "engine/scene/formula/tokens.hpp"
#include "engine/scene/formula/translate.hpp"

namespace sparsepic {

// Each method returns a place in the bounder's values. Equal parts of the formula share one, and constant
// parts are worked out at once.
class Bounder::Compiler {
 public:
  Compiler(Bounder& bounder, const std::string& text, const Constants& constants)
      : bounder_(bounder), tokens_(formula::split_translation(text)), constants_(constants) {}

  std::size_t choice() {
    const std::size_t condition = binary(0);
    if (!take("?")) return condition;
    const std::size_t if_true = choice();
    take(":");
    return add({nullptr, if_true, choice(), condition, 0});
  }

 private:
  bool take(const std::string& symbol) {
    const bool found = tokens_[at_].text == symbol;
    at_ += found ? 1 : 0;
    return found;
  }

  std::size_t binary(std::size_t level) {
    static const std::vector<std::vector<std::string>> loosest_first{
        {"||"}, {"&&"}, formula::comparisons, {"+", "-"}};
    if (level == loosest_first.size()) return product();
    std::size_t left = binary(level + 1);
    while (std::ranges::count(loosest_first[level], tokens_[at_].text) > 0) {
      const std::string& symbol = tokens_[at_++].text;
      left = apply(symbol, left, binary(level + 1));
    }
    return left;
  }

  // A factor that is repeated at once, as in -2*a*a, becomes a square, whose bounds cannot be negative.
  std::size_t product() {
    if (take("-")) return apply("negative", product());
    const std::size_t one = number(1);
    std::size_t earlier = one, factor = signed_power();
    const auto whole = [&] { return earlier == one ? factor : apply("*", earlier, factor); };
    while (tokens_[at_].text == "*" || tokens_[at_].text == "/") {
      const bool divides = tokens_[at_++].text == "/";
      const std::size_t next = signed_power();
      if (divides) {
        factor = apply("/", whole(), next);
        earlier = one;
      } else if (next == factor) {
        factor = apply("sq", factor);
      } else {
        earlier = whole();
        factor = next;
      }
    }
    return whole();
  }

  std::size_t signed_power() {
    if (take("-")) return apply("negative", signed_power());
    const std::size_t base = operand();
    return take("^") ? apply("^", base, signed_power()) : base;
  }

  std::size_t operand() {
    if (take("(")) return arguments().front();
    const formula::Token& token = tokens_[at_++];
    if (token.kind == formula::Token::Kind::number) {
      double value = 0;
      std::from_chars(token.text.data(), token.text.data() + token.text.size(), value);
      return number(value);
    }
    if (take("(")) return call(token.text, arguments());
    if (constants_.contains(token.text)) return number(constants_.at(token.text));
    return std::ranges::find(formula::coordinate_names, token.text) - formula::coordinate_names.begin();
  }

  std::vector<std::size_t> arguments() {
    std::vector<std::size_t> all;
    do all.push_back(choice());
    while (take(","));
    take(")");
    return all;
  }

  std::size_t call(const std::string& name, const std::vector<std::size_t>& items) {
    if (name == "chain") {
      std::size_t all = number(1);
      for (std::size_t i = 0; i + 2 < items.size(); i += 2) {
        const auto comparison = static_cast<std::size_t>(bounder_.values_[items[i + 1]].low);
        all = apply("&&", all, apply(formula::comparisons[comparison], items[i], items[i + 2]));
      }
      return all;
    }
    const bool adds = name == "sum" || name == "avg";
    if (items.size() == 1 && !adds && name != "min" && name != "max" && name != "id")
      return apply(name, items[0]);
    std::size_t result = items[0];
    for (std::size_t i = 1; i < items.size(); ++i) result = apply(adds ? "+" : name, result, items[i]);
    return name == "avg" ? apply("/", result, number(static_cast<double>(items.size()))) : result;
  }

  std::size_t apply(const std::string& name, std::size_t a) { return apply(name, a, a); }
  std::size_t apply(const std::string& name, std::size_t a, std::size_t b) {
    const auto [entry, is_new] = applied_.try_emplace({name, a, b});
    if (is_new) entry->second = add({formula::bound_rule(name), a, b, a, 0});
    return entry->second;
  }

  std::size_t number(double value) {
    const auto [entry, is_new] = numbers_.try_emplace(std::bit_cast<std::uint64_t>(value));
    if (is_new) entry->second = store(formula::bound_number(value), false);
    return entry->second;
  }

  std::size_t add(Operation operation) {
    const bool varies = varies_[operation.a] || varies_[operation.b] || varies_[operation.condition];
    operation.result = store(bounder_.perform(operation), varies);
    if (varies) bounder_.operations_.push_back(operation);
    return operation.result;
  }

  std::size_t store(const Bounds& value, bool varies) {
    bounder_.values_.push_back(value);
    varies_.push_back(varies);
    return varies_.size() - 1;
  }

  Bounder& bounder_;
  std::vector<formula::Token> tokens_;
  const Constants& constants_;
  std::size_t at_ = 0;
  std::vector<bool> varies_{true, true, true, true};
  std::map<std::tuple<std::string, std::size_t, std::size_t>, std::size_t> applied_;
  std::map<std::uint64_t, std::size_t> numbers_;  // by their bits
};

Bounder::Bounder(const Expression& expression) : values_(4), result_(4) {
  if (expression.is_constant())
    values_.push_back(formula::bound_number(expression.value()));
  else
    result_ = Compiler(*this, expression.text_, expression.constants_).choice();
}

Bounds Bounder::perform(const Operation& operation) const {
  const Bounds &a = values_[operation.a], &b = values_[operation.b];
  return operation.rule != nullptr ? operation.rule(a, b)
                                   : formula::bound_choice(values_[operation.condition], a, b);
}

Bounds Bounder::operator()(const Region& region) {
  for (std::size_t k = 0; k < region.size(); ++k) {
    values_[k] = {region[k]};
    values_[k].sweep[k] = region[k].width();
  }
  for (const Operation& operation : operations_) values_[operation.result] = perform(operation);
  return values_[result_];
}

}  // namespace sparsepic
