#include "engine/expression.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

#include "engine/errors.hpp"

namespace sparsepic {
namespace {

double value_at_2_3(const std::string& text) {
  return Evaluator(Expression(text, {{"width", 10}}, {true, true}))({2, 3, 0, 0});
}

TEST_CASE("expressions mean what they do in mathematics") {
  CHECK(value_at_2_3("pi") == std::numbers::pi);
  CHECK(value_at_2_3("-x^2") == -4);
  CHECK(value_at_2_3("x\u00A0\u2212\u00A0y") == -1);
  CHECK(value_at_2_3("x^y^2") == 512);
  CHECK(value_at_2_3("-(x + 1)^2 + 2^(y)^2 - 8/(x)^2*(y)^2") == -9 + 512 - 18);
  CHECK(value_at_2_3("(x)^2^3 + (x)^2.0 + (x)^20 + (x)^2 ^ 2") == 256 + 4 + 1048576 + 16);
  CHECK(value_at_2_3("sqrt(x + 2)^2 * -max(x, (y)^2)^2") == 4 * -81);
  CHECK(value_at_2_3("width / x / 5") == 1);
  CHECK(value_at_2_3("1 - 2*x - (y - 1)/2") == -4);
  CHECK(value_at_2_3("log(x)") == std::log(2.0));
  CHECK(value_at_2_3("atan2(y, x)") == std::atan2(3.0, 2.0));
  CHECK(value_at_2_3("x <= 2 && y != 1 && x == 2 ? max(x, y) : 0") == 3);
}

TEST_CASE("an expression knows what it depends on") {
  const Expression expression("y + t", {}, {true, true, true, true});
  CHECK((!expression.uses(0) && expression.uses(1) && !expression.uses(2) && expression.uses(3)));
  CHECK(Expression("2 - 2", {}, {}).is_zero());
  CHECK(!Expression("x", {}, {true}).is_zero());
}

TEST_CASE("what the parser would misread is refused") {
  using doctest::Contains;
  CHECK_THROWS_WITH_AS(value_at_2_3("1,5"), Contains("decimals with a point"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3("x=3"), Contains("cannot assign"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3("x**2"), Contains("a^b"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3("widht * 2"), Contains("did you mean 'width'?"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3("z + 1"), Contains("cannot depend on z"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3(std::string(100, '(') + "1"), Contains("nest"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3(std::string(5000, '1')), Contains("4096"), InputError);
  for (const char* text : {"_pi", "", "sin(x", "2x", "rnd()"})
    CHECK_THROWS_AS(value_at_2_3(text), InputError);
}

}  // namespace
}  // namespace sparsepic
