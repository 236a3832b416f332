// Rounding to nearest never reverses an order, so an operation on the ends of its operands bounds what the
// same operation gives between them. Nothing is rounded outwards, and a number therefore stays a single
// number.
//
// Boost.Interval does not serve here. It lacks erf, atan2, hypot, real powers and the steps, it cannot say
// that only a part of a region is not a number, and its other functions rely on libm to follow the rounding
// mode.
#include "engine/scene/formula/bound_rules.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <limits>
#include <map>
#include <numbers>

#include "engine/scene/formula/builtins.hpp"

namespace sparsepic::formula {
namespace {

using Operand = const Bounds&;
using std::numbers::pi;

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double jump = 1e100;  // the slope of a step; two such factors still fit a double
constexpr Segment whole_line{-infinity, infinity};

double largest_size(const Segment& a) { return std::max(-a.low, a.high); }
double least_size(const Segment& a) { return std::max({a.low, -a.high, 0.0}); }
bool is_endless(const Segment& a) { return largest_size(a) == infinity; }
bool is_single(const Segment& a) { return a.low == a.high; }

// Of those that are numbers.
Segment hull(std::initializer_list<double> values) {
  Segment all{infinity, -infinity};
  for (const double value : values) all = {std::min(all.low, value), std::max(all.high, value)};
  return all.low <= all.high ? all : whole_line;
}

// Each slope is the largest size of the result's derivative by that operand.
Bounds outcome(const Segment& segment, bool makes_nan, Operand a, double a_slope, Operand b = {},
               double b_slope = 0) {
  Bounds result{segment, makes_nan || a.may_be_nan || b.may_be_nan};
  if (is_single(segment)) return result;
  double sum = 0;
  for (int k = 0; k < 4; ++k)
    sum += result.sweep[k] = std::min(jump, a_slope) * a.sweep[k] + std::min(jump, b_slope) * b.sweep[k];
  const double most = Bounds::steepest * std::min(jump, segment.width());
  if (sum > most)
    for (double& sweep : result.sweep) sweep *= most / sum;
  return result;
}

// For a function that only rises or only falls on each side of zero, and whose slope's size does likewise.
// `slope` takes the argument and the value.
template <class Value, class Slope>
Bounds monotone(Operand a, Value value, Slope slope, const Segment& domain = whole_line) {
  const double low = std::max(a.low, domain.low), high = std::min(a.high, domain.high);
  if (low > high) return {{}, true};
  const double first = value(low), last = value(high);
  const bool spans_zero = low < 0 && high > 0;
  const double middle = spans_zero ? value(0.0) : first;
  const Segment slopes = hull({slope(low, first), slope(high, last), slope(spans_zero ? 0 : low, middle)});
  return outcome(hull({first, middle, last}), low > a.low || high < a.high, a, largest_size(slopes));
}

template <class Value>
Bounds stairs(Operand a, Value value) {
  return outcome({value(a.low), value(a.high)}, false, a, jump);
}

Bounds negative(Operand a, Operand = {}) { return {{-a.high, -a.low}, a.may_be_nan, a.sweep}; }
Bounds size_of(Operand a, Operand = {}) { return {{least_size(a), largest_size(a)}, a.may_be_nan, a.sweep}; }

Bounds square(Operand a, Operand = {}) {
  const double least = least_size(a), largest = largest_size(a);
  return outcome({least * least, largest * largest}, false, a, 2 * largest);
}

Bounds plus(Operand a, Operand b) {
  const double low = a.low + b.low, high = a.high + b.high;
  return outcome({std::isnan(low) ? -infinity : low, std::isnan(high) ? infinity : high},
                 is_endless(a) && is_endless(b), a, 1, b, 1);
}

Bounds times(Operand a, Operand b) {
  const auto product = [](double u, double v) { return u == 0 || v == 0 ? 0 : u * v; };
  return outcome(
      hull({product(a.low, b.low), product(a.low, b.high), product(a.high, b.low), product(a.high, b.high)}),
      (a.holds(0) && is_endless(b)) || (b.holds(0) && is_endless(a)), a, largest_size(b), b, largest_size(a));
}

Bounds over(Operand a, Operand b) {
  const bool makes_nan = (a.holds(0) && b.holds(0)) || (is_endless(a) && is_endless(b));
  if (largest_size(a) == 0) return outcome({}, makes_nan, a, 0, b, 0);
  if ((b.low < 0 && b.high > 0) || largest_size(b) == 0)
    return outcome(whole_line, makes_nan, a, jump, b, jump);
  const double first = b.low == 0 ? 0.0 : b.low, last = b.high == 0 ? -0.0 : b.high;  // zero from inside
  const Segment segment = hull({a.low / first, a.low / last, a.high / first, a.high / last});
  return outcome(segment, makes_nan, a, 1 / least_size(b), b, largest_size(segment) / least_size(b));
}

// For a base that is not negative.
Segment corner_powers(const Segment& a, const Segment& b) {
  const double low = std::abs(a.low), high = std::abs(a.high);  // -0 has powers of its own
  return hull({std::pow(low, b.low), std::pow(low, b.high), std::pow(high, b.low), std::pow(high, b.high)});
}

Bounds power(Operand a, Operand b) {
  const bool is_whole = is_single(b) && b.low == std::floor(b.low) && !is_endless(b);
  if (is_whole && b.low == 2 && !b.may_be_nan) return square(a);
  const Segment base = size_of(a);
  Segment segment = corner_powers(base, b);
  if (is_whole && std::fmod(b.low, 2) != 0) {
    segment = b.low < 0 && a.low < 0 && a.high >= 0
                  ? whole_line
                  : hull({std::pow(a.low + 0.0, b.low), std::pow(a.high, b.low)});
  } else if (!is_whole && a.low < 0) {
    if (std::floor(b.high) >= b.low || a.low == -infinity)
      segment.low = -segment.high;
    else
      segment = a.high < 0 ? Segment{} : corner_powers({0, a.high}, b);
  }
  if ((a.may_be_nan && b.holds(0)) || (b.may_be_nan && a.holds(1)))
    segment = hull({segment.low, segment.high, 1});
  const double by_base = largest_size(b) * corner_powers(base, {b.low - 1, b.high - 1}).high;
  const double by_exponent =
      is_single(b) ? 0 : largest_size(segment) * largest_size({std::log(base.low), std::log(base.high)});
  return outcome(segment, !is_whole && a.low < 0, a, by_base, b, by_exponent);
}

Bounds hypotenuse(Operand a, Operand b) {
  const Segment segment{std::hypot(least_size(a), least_size(b)),
                        std::hypot(largest_size(a), largest_size(b))};
  return outcome(segment, false, a, std::min(1.0, largest_size(a) / segment.low), b,
                 std::min(1.0, largest_size(b) / segment.low));
}

// Its crests lie at `crest` and whole turns from there.
template <class Value>
Bounds wave(Operand a, Value value, double crest) {
  if (is_endless(a)) return outcome({-1, 1}, true, a, 1);
  const auto passes = [&](double phase) {
    return std::floor((a.high - phase) / (2 * pi)) > std::floor((a.low - phase) / (2 * pi));
  };
  Segment segment = hull({value(a.low), value(a.high)});
  if (passes(crest)) segment.high = 1;
  if (passes(crest + pi)) segment.low = -1;
  return outcome(segment, false, a, std::sqrt(1 - least_size(segment) * least_size(segment)));
}

Bounds tangent(Operand a, Operand) {
  const Segment segment{std::tan(a.low), std::tan(a.high)};
  if (!(a.width() < pi && segment.low <= segment.high)) return outcome(whole_line, is_endless(a), a, jump);
  return outcome(segment, false, a, 1 + largest_size(segment) * largest_size(segment));
}

Bounds angle(Operand y, Operand x) {
  if (y.holds(0) && x.low <= 0 && !(is_single(x) && is_single(y)))
    return outcome({-pi, pi}, false, y, jump, x, jump);
  const double slope = 1 / std::hypot(least_size(x), least_size(y));
  return outcome(hull({std::atan2(y.low, x.low), std::atan2(y.low, x.high), std::atan2(y.high, x.low),
                       std::atan2(y.high, x.high)}),
                 false, y, slope, x, slope);
}

Bounds modulo(Operand a, Operand b) {
  const bool makes_nan = is_endless(a) || b.holds(0);
  const Segment period = hull({0, b.low, b.high});
  if (!makes_nan && is_single(b)) {
    const Segment rest{periodic_remainder(a.low, b.low), periodic_remainder(a.high, b.low)};
    if (a.width() < std::abs(b.low) && rest.width() >= a.width() / 2 && rest.low <= rest.high)
      return outcome(rest, false, a, 1, b, 0);
  } else if (!makes_nan && !is_endless(b)) {
    const Bounds turns = stairs(over(a, b), [](double v) { return std::floor(v); });
    if (is_single(turns) && std::abs(turns.low) < 1e6) {  // beyond that, too many digits would cancel
      const Bounds rest = plus(a, negative(times(turns, b)));
      return outcome(hull({std::max(rest.low, period.low), std::min(rest.high, period.high)}), false, rest,
                     1);
    }
  }
  return outcome(period, makes_nan, a, jump, b, jump);
}

// As std::min, which gives its first argument if either is not a number.
Bounds least(Operand a, Operand b) {
  if (a.high <= b.low) return a;
  Bounds result = outcome({std::min(a.low, b.low), b.may_be_nan ? a.high : std::min(a.high, b.high)}, false,
                          a, b.high <= a.low && !b.may_be_nan ? 0 : 1, b, 1);
  result.may_be_nan = a.may_be_nan;
  return result;
}

Bounds greatest(Operand a, Operand b) { return negative(least(negative(a), negative(b))); }

// Any comparison of what is not a number fails.
Bounds truth(Operand a, Operand b, bool may_hold, bool may_fail) {
  Bounds result = outcome({may_fail || a.may_be_nan || b.may_be_nan ? 0.0 : 1.0, may_hold ? 1.0 : 0.0}, false,
                          a, jump, b, jump);
  result.may_be_nan = false;
  return result;
}

Bounds below(Operand a, Operand b) { return truth(a, b, a.low < b.high, a.high >= b.low); }
Bounds at_most(Operand a, Operand b) { return truth(a, b, a.low <= b.high, a.high > b.low); }
Bounds equal(Operand a, Operand b) {
  return truth(a, b, a.low <= b.high && b.low <= a.high, a.low != b.high || a.high != b.low);
}
Bounds unequal(Operand a, Operand b) { return plus(bound_number(1), negative(equal(a, b))); }
Bounds sign_of(Operand a, Operand) { return plus(below({}, a), negative(below(a, {}))); }

Bounds heaviside(Operand a, Operand at_zero) {
  Bounds result = bound_choice(equal(a, {}), at_zero, below({}, a));
  result.may_be_nan = result.may_be_nan || a.may_be_nan;
  return result;
}

// A rule for a function of <cmath>, with its slope in terms of its argument x and its value y.
#define SPARSEPIC_MONOTONE(function, slope, domain)                                              \
  [](Operand a, Operand) {                                                                       \
    return monotone(                                                                             \
        a, [](double x) { return std::function(x); },                                            \
        []([[maybe_unused]] double x, [[maybe_unused]] double y) { return (slope); }, (domain)); \
  }

constexpr Segment from_zero{0, infinity}, from_one{1, infinity}, within_one{-1, 1};

const std::map<std::string, BoundRule>& all_rules() {
  static const std::map<std::string, BoundRule> rules{
      {"+", plus},
      {"-", [](Operand a, Operand b) { return plus(a, negative(b)); }},
      {"*", times},
      {"/", over},
      {"^", power},
      {"<", below},
      {"<=", at_most},
      {">", [](Operand a, Operand b) { return below(b, a); }},
      {">=", [](Operand a, Operand b) { return at_most(b, a); }},
      {"==", equal},
      {"!=", unequal},
      {"&&", least},  // a translation joins nothing but truths
      {"||", greatest},
      {"negative", negative},
      {"sq", square},
      {"pow", power},
      {"abs", size_of},
      {"sign", sign_of},
      {"heaviside", heaviside},
      {"min", least},
      {"max", greatest},
      {"hypot", hypotenuse},
      {"mod", modulo},
      {"fmod", [](Operand a, Operand b) { return times(sign_of(a, a), modulo(size_of(a), size_of(b))); }},
      {"floor", [](Operand a, Operand) { return stairs(a, [](double v) { return std::floor(v); }); }},
      {"ceil", [](Operand a, Operand) { return stairs(a, [](double v) { return std::ceil(v); }); }},
      {"rint", [](Operand a, Operand) { return stairs(a, nearest_whole); }},
      {"sin",
       [](Operand a, Operand) {
         return wave(
             a, [](double v) { return std::sin(v); }, pi / 2);
       }},
      {"cos",
       [](Operand a, Operand) {
         return wave(
             a, [](double v) { return std::cos(v); }, 0);
       }},
      {"tan", tangent},
      {"atan2", angle},
      {"asin", SPARSEPIC_MONOTONE(asin, 1 / std::sqrt(1 - x * x), within_one)},
      {"acos", SPARSEPIC_MONOTONE(acos, 1 / std::sqrt(1 - x * x), within_one)},
      {"atan", SPARSEPIC_MONOTONE(atan, 1 / (1 + x * x), whole_line)},
      {"sinh", SPARSEPIC_MONOTONE(sinh, std::hypot(1.0, y), whole_line)},
      {"cosh", SPARSEPIC_MONOTONE(cosh, std::sinh(x), whole_line)},
      {"tanh", SPARSEPIC_MONOTONE(tanh, 1 - y * y, whole_line)},
      {"asinh", SPARSEPIC_MONOTONE(asinh, 1 / std::hypot(1.0, x), whole_line)},
      {"acosh", SPARSEPIC_MONOTONE(acosh, 1 / std::sqrt(x * x - 1), from_one)},
      {"atanh", SPARSEPIC_MONOTONE(atanh, 1 / (1 - x * x), within_one)},
      {"erf", SPARSEPIC_MONOTONE(erf, 2 / std::sqrt(pi) * std::exp(-x * x), whole_line)},
      {"erfc", SPARSEPIC_MONOTONE(erfc, 2 / std::sqrt(pi) * std::exp(-x * x), whole_line)},
      {"exp", SPARSEPIC_MONOTONE(exp, y, whole_line)},
      {"log", SPARSEPIC_MONOTONE(log, 1 / x, from_zero)},
      {"ln", SPARSEPIC_MONOTONE(log, 1 / x, from_zero)},
      {"log2", SPARSEPIC_MONOTONE(log2, std::numbers::log2e / x, from_zero)},
      {"log10", SPARSEPIC_MONOTONE(log10, std::numbers::log10e / x, from_zero)},
      {"sqrt", SPARSEPIC_MONOTONE(sqrt, 0.5 / y, from_zero)}};
  return rules;
}

#undef SPARSEPIC_MONOTONE

}  // namespace

BoundRule bound_rule(const std::string& name) { return all_rules().at(name); }

Bounds bound_number(double value) { return std::isnan(value) ? Bounds{{}, true} : Bounds{{value, value}}; }

// What is not a number counts as true.
Bounds bound_choice(const Bounds& condition, const Bounds& if_true, const Bounds& if_false) {
  if (!condition.holds(0)) return if_true;
  if (is_single(condition) && !condition.may_be_nan) return if_false;
  const Segment segment = hull({if_true.low, if_true.high, if_false.low, if_false.high});
  return outcome(segment, false, outcome(segment, false, if_true, 1, if_false, 1), 1, unequal(condition, {}),
                 jump);
}

}  // namespace sparsepic::formula
