// The bounds of each operator and function of a translated formula, from the bounds of its operands.
#pragma once

#include <string>

#include "engine/api/bounds.hpp"

namespace sparsepic::formula {

// A function of one argument ignores the second.
using BoundRule = Bounds (*)(const Bounds&, const Bounds&);

// By its symbol or name. The sign minus is "negative".
BoundRule bound_rule(const std::string& name);

Bounds bound_number(double value);
Bounds bound_choice(const Bounds& condition, const Bounds& if_true, const Bounds& if_false);

}  // namespace sparsepic::formula
