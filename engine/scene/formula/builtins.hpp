// The names that every formula knows.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "engine/api/expression.hpp"

namespace mu {
class Parser;
}

namespace sparsepic::formula {

struct Function {
  std::size_t min_arguments = 1, max_arguments = 1;
  bool reserved = false;  // no constant may take its name. Never for a new function: a scene may use it
  bool steps = false;     // it jumps, so a rounding error in its argument can change it by a whole step
};

const std::map<std::string, Function>& functions();
const Constants& builtin_constants();

// chain(a, i, b, j, c, ...) makes the comparisons with these indices between neighbours.
inline const std::vector<std::string> comparisons{"<", "<=", ">", ">=", "==", "!="};

// Halves go up.
double nearest_whole(double value);
// Has the sign of the period, so that it repeats across zero.
double periodic_remainder(double value, double period);

// Gives the parser the functions that it lacks or gets wrong, and those that only translations call.
void define_functions(mu::Parser& parser);

}  // namespace sparsepic::formula
