#pragma once

#include <array>
#include <map>
#include <memory>
#include <string>

#include "components/geometry/domain_geometry.hpp"

namespace sparsepic {

// x, y, z and t.
using Point = std::array<double, 4>;
using Variables = std::array<bool, 4>;
using Constants = std::map<std::string, double>;

// A formula from the scene, or a plain number.
class Expression {
 public:
  Expression() = default;
  explicit Expression(double number) : value_(number) {}
  // Throws an InputError that says what is wrong with the text. If `only_variable` is set, it takes the place
  // of x.
  Expression(std::string text, Constants constants, const Variables& allowed,
             const std::string& only_variable = "");
  // The same, where these names take the places of x, y, z and t.
  Expression(std::string text, Constants constants, const Variables& allowed,
             const std::array<std::string, 4>& names);

  std::string source;  // file, line and key, for messages

  bool uses(int variable) const { return used_[variable]; }
  bool is_constant() const { return used_ == Variables{}; }
  bool is_zero() const { return is_constant() && value_ == 0; }
  // Of a constant expression.
  double value() const { return value_; }
  Expression times(double factor) const;
  // 0 wherever the condition is not, and there the formula itself is not evaluated.
  Expression zero_where(const Expression& condition) const;
  Expression with_value(int variable, double value) const;

 private:
  friend class Bounder;
  friend class Evaluator;
  void evaluate_once();

  std::string text_;
  Constants constants_;
  Variables used_{};
  double value_ = 0;
};

// Evaluates one expression, on one thread at a time.
class Evaluator {
 public:
  explicit Evaluator(const Expression& expression);
  Evaluator(Evaluator&&) noexcept;
  ~Evaluator();

  double operator()(const Point& point) { return parser_ ? evaluate(point) : value_; }

 private:
  friend class Expression;
  struct Parser;
  double evaluate(const Point& point);

  std::unique_ptr<Parser> parser_;
  double value_;
};

// Whether `name` can be a constant: an identifier that is not a variable, a function or pi.
bool is_free_name(const std::string& name);

// Of a value that is not finite: names the key, the place and the time.
std::string describe_not_finite(const Expression& field, const Point& point, const DomainGeometry& geometry);

// As "(x, y) = (1, 2)".
std::string describe_position(const Point& point, const DomainGeometry& geometry);

// The same in a Cartesian domain, for plug-ins that give only its dimension.
inline std::string describe_not_finite(const Expression& field, const Point& point, int dimension) {
  return describe_not_finite(field, point, DomainGeometry{dimension});
}
inline std::string describe_position(const Point& point, int dimension) {
  return describe_position(point, DomainGeometry{dimension});
}

}  // namespace sparsepic
