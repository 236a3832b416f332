#include "engine/api/expression.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <muParser.h>

#include <algorithm>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/scene/formula/builtins.hpp"
#include "engine/scene/formula/tokens.hpp"
#include "engine/scene/formula/translate.hpp"

namespace sparsepic {

struct Evaluator::Parser {
  explicit Parser(const Expression& expression) {
    formula::define_functions(parser);
    for (const auto& [name, value] : expression.constants_) parser.DefineConst(name, value);
    for (int i = 0; i < 4; ++i) parser.DefineVar(formula::coordinate_names[i], &point[i]);
    parser.SetExpr(expression.text_);
  }

  mu::Parser parser;
  Point point{};
};

Expression::Expression(std::string text, Constants constants, const Variables& allowed,
                       const std::string& only_variable)
    : Expression(std::move(text), std::move(constants), allowed,
                 only_variable.empty() ? formula::coordinate_names : formula::VariableNames{only_variable}) {}

Expression::Expression(std::string text, Constants constants, const Variables& allowed,
                       const formula::VariableNames& names)
    : text_(std::move(text)), constants_(std::move(constants)) {
  formula::Translation translation = formula::translate(text_, constants_, allowed, names);
  text_ = std::move(translation.text);
  constants_ = std::move(translation.constants);
  used_ = translation.used;
  evaluate_once();
}

void Expression::evaluate_once() {
  try {
    value_ = Evaluator::Parser(*this).parser.Eval();
  } catch (const mu::Parser::exception_type& error) {
    throw InputError(error.GetMsg());
  }
}

Expression Expression::times(double factor) const {
  Expression product = *this;
  product.value_ *= factor;
  product.text_ = fmt::format("({})*({})", text_, factor);
  return product;
}

// Both formulas call their constants c0, c1 and so on, so those of the condition get a suffix.
Expression Expression::zero_where(const Expression& condition) const {
  Expression result = *this;
  if (condition.is_constant()) {
    if (!condition.is_zero()) result = Expression(0);
    result.source = source;
    return result;
  }
  const std::string suffix = fmt::format("_{}", constants_.size());
  std::string test;
  for (const formula::Token& token : formula::split_translation(condition.text_))
    test += token.text + (condition.constants_.contains(token.text) ? suffix : "");
  for (const auto& [name, value] : condition.constants_) result.constants_[name + suffix] = value;
  result.text_ = fmt::format("(({})?0:({}))", test, is_constant() ? fmt::format("{}", value_) : text_);
  for (int variable = 0; variable < 4; ++variable) result.used_[variable] |= condition.used_[variable];
  try {
    result.evaluate_once();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: there are too many objects, or their formulas are too long: {}",
                                 condition.source, error.what()));
  }
  return result;
}

Expression Expression::with_value(int variable, double value) const {
  if (!uses(variable)) return *this;
  Expression result = *this;
  const std::string name = fmt::format("v{}", constants_.size());
  result.constants_[name] = value;
  result.used_[variable] = false;
  result.text_.clear();
  for (const formula::Token& token : formula::split_translation(text_))
    result.text_ += token.text == formula::coordinate_names[variable] ? name : token.text;
  result.evaluate_once();
  return result;
}

Evaluator::Evaluator(const Expression& expression) : value_(expression.value()) {
  if (!expression.is_constant()) parser_ = std::make_unique<Parser>(expression);
}

Evaluator::Evaluator(Evaluator&&) noexcept = default;
Evaluator::~Evaluator() = default;

double Evaluator::evaluate(const Point& point) {
  parser_->point = point;
  return parser_->parser.Eval();
}

bool is_free_name(const std::string& name) {
  const formula::VariableNames& variables = formula::coordinate_names;
  return formula::is_identifier(name) && name.size() <= 64 && name != "pi" &&
         std::find(variables.begin(), variables.end(), name) == variables.end() &&
         !(formula::functions().contains(name) && formula::functions().at(name).reserved);
}

std::string describe_position(const Point& point, const DomainGeometry& geometry) {
  std::string names = geometry.axis_name(0);
  if (geometry.dimension == 1) return fmt::format("{} = {:.6g}", names, point[0]);
  for (int axis = 1; axis < geometry.dimension; ++axis) names += ", " + geometry.axis_name(axis);
  return fmt::format("({}) = ({:.6g})", names,
                     fmt::join(point.begin(), point.begin() + geometry.dimension, ", "));
}

std::string describe_not_finite(const Expression& field, const Point& point, const DomainGeometry& geometry) {
  return fmt::format("{}: is not finite at {} and t = {:.6g}", field.source,
                     describe_position(point, geometry), point[3]);
}

}  // namespace sparsepic
