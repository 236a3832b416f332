#include "engine/api/bounds.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/api/random.hpp"
#include "engine/scene/formula/builtins.hpp"

namespace sparsepic {
namespace {

Expression of_all_variables(const std::string& text) {
  return {text, {{"w", 0.7}}, {true, true, true, true}};
}

Bounds bounds_of(const std::string& text, const Region& region) {
  return Bounder(of_all_variables(text))(region);
}

// Formulas of every operator and function, and regions of every size.
class RandomFormulas {
 public:
  std::string formula(int depth) {
    if (depth == 0) return pick({"x", "y", "z", "t", "x", "y", "w", "2", "3", "0.5", "-1.25", "-x"});
    const auto part = [&] { return formula(static_cast<int>(below(depth))); };
    // The bounds do not follow the sign of an exact zero, which decides the value at a pole.
    const auto seldom_zero = [&] { return "(" + part() + " + 0.37*y + 0.011)"; };
    const auto join = [](const std::vector<std::string>& words) {
      return fmt::format("({})", fmt::join(words, " "));
    };
    switch (below(8)) {
      case 0:
        return join({part(), pick({"+", "-", "*"}), part(), pick({"+", "-", "*"}), part()});
      case 1:
        return below(2) == 0 ? join({part(), pick({"/", "%"}), seldom_zero()})
                             : join({part(), "%", formula(0)});
      case 2:
        return join(
            {pick({"", "-"}), seldom_zero(), "^", pick({"2", "3", "-1", "-2", "0", "1.5", "-0.5", part()})});
      case 3:
        return join(
            {pick({"", "not"}), part(), pick({"<", "<=", ">", ">=", "==", "!=", "and", "or"}), part()});
      case 4:
        return below(2) == 0 ? join({part(), "?", part(), ":", part()})
                             : join({part(), pick({"<", ">="}), part(), pick({"<=", ">"}), part()});
      default:
        const auto& [name, function] =
            *std::next(formula::functions().begin(), below(formula::functions().size()));
        std::vector<std::string> arguments{name == "pow" || name == "atan2" ? seldom_zero() : part()};
        while (arguments.size() < function.min_arguments ||
               (arguments.size() < function.max_arguments && below(2) == 0))
          arguments.push_back(part());
        return fmt::format("{}({})", name, fmt::join(arguments, ", "));
    }
  }

  Region region() {
    Region region;
    for (Segment& segment : region) {
      const double width = 8 * std::pow(random_.uniform(), 4), centre = 6 * random_.uniform() - 3;
      segment = {centre - width / 2, centre + width / 2};
    }
    return region;
  }

  Point point_in(const Region& region) {
    Point point;
    for (int k = 0; k < 4; ++k)
      point[k] = region[k].at(std::clamp(1.4 * random_.uniform() - 0.2, 1e-9, 1 - 1e-9));
    return point;
  }

 private:
  std::int64_t below(std::uint64_t count) { return static_cast<std::int64_t>(random_.bits() % count); }
  std::string pick(const std::vector<std::string>& choices) { return choices[below(choices.size())]; }

  Random random_{{2024, 0}, 0};
};

TEST_CASE("every value of a random formula lies within its bounds") {
  RandomFormulas formulas;
  int narrow = 0, regions = 0;
  for (int k = 0; k < 3000; ++k) {
    const std::string text = formulas.formula(1 + k % 4);
    const Expression expression = of_all_variables(text);
    Evaluator evaluate(expression);
    Bounder bound(expression);
    for (int r = 0; r < 6; ++r, ++regions) {
      const Region region = formulas.region();
      const Bounds bounds = bound(region);
      narrow += bounds.width() < 1 && !bounds.may_be_nan ? 1 : 0;
      for (int p = 0; p < 20; ++p) {
        const Point point = formulas.point_in(region);
        const double value = evaluate(point),
                     rounding = std::isfinite(value) ? 1e-9 * (1 + std::abs(value)) : 0;
        if (std::isnan(value) ? bounds.may_be_nan
                              : value + rounding >= bounds.low && value - rounding <= bounds.high)
          continue;
        FAIL_CHECK(fmt::format("{} is {} at {}, but has the bounds {} and {}", text, value,
                               fmt::join(point, ", "), bounds.low, bounds.high));
        break;
      }
    }
  }
  CHECK(narrow > regions / 3);  // endless bounds would hold too
}

TEST_CASE("bounds are the true range where each variable appears once") {
  struct Case {
    const char* text;
    double low, high;
  };
  constexpr double pi = std::numbers::pi;
  for (const auto& [text, low, high] : std::vector<Case>{{"x^2", 0, 4},
                                                         {"-x*x", -4, 0},
                                                         {"3*x*x/2", 0, 6},
                                                         {"x^3", -1, 8},
                                                         {"y^-2", 1.0 / 16, 1.0 / 9},
                                                         {"2^x", 0.5, 4},
                                                         {"x/y", -1.0 / 3, 2.0 / 3},
                                                         {"hypot(x, y)", 3, std::sqrt(20)},
                                                         {"sin(x)", std::sin(-1), 1},
                                                         {"cos(y)", -1, std::cos(4)},
                                                         {"cosh(x)", 1, std::cosh(2)},
                                                         {"y % 2.5", 0.5, 1.5},
                                                         {"x % 5", 0, 5},
                                                         {"fmod(-y, 2.5)", -1.5, -0.5},
                                                         {"atan2(y - 3, 1)", 0, pi / 4},
                                                         {"x < y", 1, 1},
                                                         {"0 < x < 1", 0, 1},
                                                         {"x > 2 or y < 3", 0, 0},
                                                         {"if(y > 2, x, 1/x)", -1, 2},
                                                         {"max(0, sqrt(x))", 0, std::sqrt(2)},
                                                         {"avg(x, y)", 1, 3},
                                                         {"heaviside(y)", 1, 1},
                                                         {"min(1/abs(x), 7)", 0.5, 7}}) {
    CAPTURE(text);
    const Bounds bounds = bounds_of(text, {{{-1, 2}, {3, 4}}});
    CHECK(std::abs(bounds.low - low) < 1e-15);
    CHECK(std::abs(bounds.high - high) < 1e-15);
    CHECK(!bounds.may_be_nan);
  }
  CHECK(std::isinf(bounds_of("1/x", {{{0, 1}}}).high));
  CHECK(bounds_of("log(x)", {{{-1, 1}}}).may_be_nan);
  CHECK(Bounder(of_all_variables("x").times(-1e20))({{{1, 2}}}).low == -2e20);
  CHECK(Bounder(Expression(3))({}).high == 3);
}

TEST_CASE("the sweep tells which variable moves a formula") {
  const Region unit{{{0, 1}, {0, 1}, {0, 1}, {0, 1}}};
  CHECK(bounds_of("2*x - 5*y + t^2", unit).sweep == std::array<double, 4>{2, 5, 0, 2});
  const Bounds slit = bounds_of("(abs(y - 0.5) < 1e-9)*(1 + x)*(t >= 0)", unit);
  CHECK(slit.sweep[1] > 100 * slit.sweep[0]);
  CHECK(slit.sweep[3] == 0);
}

}  // namespace
}  // namespace sparsepic
