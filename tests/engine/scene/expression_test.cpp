#include "engine/api/expression.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "engine/api/errors.hpp"
#include "engine/scene/formula/translate.hpp"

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

TEST_CASE("conditions mean what they do to a physicist") {
  for (const char* text : {"1 < x < 5", "5 > y >= x > 1", "x == 2 == y - 1", "0 <= x != 3", "0.5 && 1",
                           "0 || 1e-9", "1e10 and -0.1", "x/8 && y/8", "not x > 5", "not not 0.5",
                           "x > 5 and y > 5 or 1", "(x > 5) == 0", "(x < 5) != (y < 5) != (x < y)"}) {
    CAPTURE(text);
    CHECK(value_at_2_3(text) == 1);
  }
  for (const char* text :
       {"3 < x < 5", "0 < x < 1.5", "-3 < -2 < -2", "x == y == 0", "not 0.5", "0 and 1 or 0"}) {
    CAPTURE(text);
    CHECK(value_at_2_3(text) == 0);
  }
  CHECK(value_at_2_3("if(x > 5, sqrt(-1), if(0.5, 7, 8)) + 1") == 8);
}

TEST_CASE("functions are right at the ends of their ranges") {
  const auto near = [](const char* text, double expected) {
    return std::abs(value_at_2_3(text) / expected - 1) < 1e-15;
  };
  CHECK(near("asinh(-1e9)", -std::log(2e9)));
  CHECK(near("asinh(1e200)", std::log(2e200)));
  CHECK(near("asinh(1e-20)", 1e-20));
  CHECK(near("acosh(1e200)", std::log(2e200)));
  CHECK(near("atanh(1e-20)", 1e-20));
  CHECK(near("hypot(3e200, 4e200)", 5e200));
  CHECK(value_at_2_3("log2(2^29)") == 29);
  CHECK(value_at_2_3("rint(0.49999999999999994)") == 0);
  CHECK(value_at_2_3("rint(2^52 + 1)") == 0x1p52 + 1);
  CHECK(value_at_2_3("rint(2.5) + rint(-2.5)") == 1);
  CHECK(value_at_2_3("1/abs(-0)") > 0);
}

TEST_CASE("steps and remainders fall where they should") {
  CHECK(value_at_2_3("-7 % 3") == 2);
  CHECK(value_at_2_3("7 % -3") == -2);
  CHECK(value_at_2_3("fmod(-7, 3)") == -1);
  CHECK(value_at_2_3("1 + 2*7 % 4*5") == 11);
  CHECK(value_at_2_3("-x**y**2 + pow(x, -1)") == -511.5);
  CHECK(value_at_2_3("heaviside(x - 2) + heaviside(0, 4) + heaviside(-1) + hypot(1, x, x)") == 7.5);
  Evaluator whole(Expression("floor((x - 1)/49)", {}, {true}));
  for (int k = 0; k < 100; ++k) CHECK(whole({49.0 * k + 1}) == k);
}

TEST_CASE("a scene's own constant wins over a name that the first release lacked") {
  for (const std::string name :
       {"floor", "ceil", "fmod", "pow", "erf", "erfc", "hypot", "heaviside", "if", "and",   "or",
        "not",   "q_e",  "m_e",  "m_p", "amu", "eps0", "k_B",   "id",        "c0", "energy"}) {
    CAPTURE(name);
    CHECK(is_free_name(name));
    CHECK(Expression(fmt::format("{0} - 1 + ({0})*2", name), {{name, 7}}, {}).value() == 20);
  }
  CHECK(Expression("floor(floor) and and", {{"floor", 1.5}, {"and", 2}}, {}).value() == 1);
  for (const char* name : {"sin", "avg", "ln", "pi", "t", "2a", ""}) CHECK(!is_free_name(name));
}

TEST_CASE("the physical constants give the ratios that CODATA 2018 lists") {
  for (const char* text :
       {"m_p/m_e / 1836.15267343", "m_e/amu / 5.48579909065e-4", "q_e/m_e / 1.75882001076e11",
        "k_B/q_e / 8.617333262e-5", "eps0 * 1.25663706212e-6 * 299792458^2"})
    CHECK(std::abs(value_at_2_3(text) - 1) < 1e-10);
}

TEST_CASE("a formula's variable can have another name") {
  const formula::VariableNames names{"energy"};
  CHECK(formula::translate("2*energy", {}, {true}, names).used == Variables{true});
  CHECK_THROWS_AS(formula::translate("2*x", {}, {true}, names), InputError);
}

TEST_CASE("an expression knows what it depends on") {
  const Expression expression("y + t", {}, {true, true, true, true});
  CHECK((!expression.uses(0) && expression.uses(1) && !expression.uses(2) && expression.uses(3)));
  CHECK(Expression("2 - 2", {}, {}).is_zero());
  CHECK(!Expression("x", {}, {true}).is_zero());
}

TEST_CASE("a row of comparisons that C and mathematics read differently is refused") {
  for (const char* text : {"x<2==1",     "x<2==0",          "x>=2!=1",    "0<x!=1",
                           "x<2==1.0",   "x<2==(1)",        "x<2==-0",    "x<2==on",
                           "x<2==2-1",   "1==x<2",          "0!=x>2",     "1<x<3==1",
                           "x<2==1==1",  "x<2==(y<2)",      "(y<2)==x<2", "x<2==heaviside(y)",
                           "x==2==1",    "x!=2==1",         "x==y!=0",    "(x<1)==(y<1)==(x<y)",
                           "not x<2==1", "if(x<2==1, 3, 4)"}) {
    CAPTURE(text);
    CHECK_THROWS_WITH_AS(Expression(text, {{"on", 1}}, {true, true}), doctest::Contains("ambiguous"),
                         InputError);
  }
  for (const char* text : {"(x<3)==1", "0<x!=width", "0<x!=y", "-3!=x<5", "x==x==2", "x!=y!=x"}) {
    CAPTURE(text);
    CHECK(value_at_2_3(text) == 1);
  }
}

TEST_CASE("what the parser would misread is refused") {
  using doctest::Contains;
  CHECK_THROWS_WITH_AS(value_at_2_3("1,5"), Contains("decimals with a point"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3("x=3"), Contains("cannot assign"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3("x < 5 == y < 5"), Contains("two ways"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3("x > 1 & y > 1"), Contains("'and'"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3("flor(x)"), Contains("did you mean 'floor'?"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3("if(x, 1)"), Contains("takes 3 arguments, not 2"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3("2 x"), Contains("expected an operator after '2'"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3("1e999"), Contains("too large"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3("widht * 2"), Contains("did you mean 'width'?"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3("z + 1"), Contains("cannot depend on z"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3(std::string(100, '(') + "1"), Contains("nest"), InputError);
  CHECK_THROWS_WITH_AS(value_at_2_3(std::string(5000, '1')), Contains("4096"), InputError);
  for (const char* text :
       {"_pi", "", "sin(x", "2x", "rnd()", "x)", "min()", "x ? 1", "sin", ".", "x and", "id(x)", "c0"})
    CHECK_THROWS_AS(value_at_2_3(text), InputError);
}

}  // namespace
}  // namespace sparsepic
