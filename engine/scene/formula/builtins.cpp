#include "engine/scene/formula/builtins.hpp"

#include <muParser.h>

#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "components/physical_constants.hpp"

namespace sparsepic::formula {
namespace {

double unit_step(double value, double at_zero) {
  if (std::isnan(value)) return value;
  return value == 0 ? at_zero : static_cast<double>(value > 0);
}

double chain_holds(const double* items, int count) {
  for (int i = 0; i + 2 < count; i += 2) {
    const double a = items[i], b = items[i + 2];
    const std::array holds{(a < b), (a <= b), (a > b), (a >= b), (a == b), (a != b)};
    if (!holds[static_cast<std::size_t>(items[i + 1])]) return 0;
  }
  return 1;
}

}  // namespace

// Adding a half first would round some numbers twice.
double nearest_whole(double value) {
  const double below = std::floor(value);
  return value - below >= 0.5 ? below + 1 : below;
}

double periodic_remainder(double value, double period) {
  const double rest = std::fmod(value, period);
  return rest != 0 && (rest < 0) != (period < 0) ? rest + period : rest;
}

const std::map<std::string, Function>& functions() {
  static const std::map<std::string, Function> table = [] {
    constexpr std::size_t any = std::numeric_limits<std::size_t>::max();
    std::map<std::string, Function> all{{"atan2", {2, 2, true}},
                                        {"erf", {}},
                                        {"erfc", {}},
                                        {"pow", {2, 2}},
                                        {"hypot", {2, 3}},
                                        {"if", {3, 3}},
                                        {"floor", {1, 1, false, true}},
                                        {"ceil", {1, 1, false, true}},
                                        {"fmod", {2, 2, false, true}},
                                        {"heaviside", {1, 2, false, true}}};
    for (const char* name :
         {"sin",   "cos", "tan", "asin", "acos", "atan",  "sinh", "cosh", "tanh", "asinh", "acosh",
          "atanh", "exp", "log", "ln",   "log2", "log10", "sqrt", "abs",  "sign", "rint"})
      all[name] = {1, 1, true};
    for (const char* name : {"min", "max", "sum", "avg"}) all[name] = {1, any, true};
    return all;
  }();
  return table;
}

const Constants& builtin_constants() {
  static const Constants table{{"pi", std::numbers::pi},      {"q_e", si::elementary_charge},
                               {"m_e", si::electron_mass},    {"m_p", si::proton_mass},
                               {"amu", si::atomic_mass_unit}, {"eps0", si::permittivity},
                               {"k_B", si::boltzmann}};
  return table;
}

void define_functions(mu::Parser& parser) {
  const auto define = [&](const char* name, auto function) { parser.DefineFun(name, +function); };
  // muparser builds these from logarithms, which cancel, overflow, or miss whole numbers.
  define("asinh", [](double v) { return std::asinh(v); });
  define("acosh", [](double v) { return std::acosh(v); });
  define("atanh", [](double v) { return std::atanh(v); });
  define("log2", [](double v) { return std::log2(v); });
  define("abs", [](double v) { return std::abs(v); });  // its own keeps the sign of -0
  define("rint", nearest_whole);

  define("floor", [](double v) { return std::floor(v); });
  define("ceil", [](double v) { return std::ceil(v); });
  define("erf", [](double v) { return std::erf(v); });
  define("erfc", [](double v) { return std::erfc(v); });
  define("fmod", [](double a, double b) { return std::fmod(a, b); });
  define("pow", [](double a, double b) { return std::pow(a, b); });
  define("hypot", [](double a, double b) { return std::hypot(a, b); });
  define("heaviside", unit_step);

  define("mod", periodic_remainder);
  define("chain", chain_holds);
  define("sq", [](double v) { return v * v; });
  define("id", [](double v) { return v; });
}

}  // namespace sparsepic::formula
