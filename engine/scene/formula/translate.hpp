#pragma once

#include <array>
#include <string>

#include "engine/api/expression.hpp"

namespace sparsepic::formula {

using VariableNames = std::array<std::string, 4>;
inline const VariableNames coordinate_names{"x", "y", "z", "t"};

// A formula in the part of muparser's language that muparser reads rightly.
struct Translation {
  std::string text;     // its variables have the coordinates' names, whatever the formula called them
  Constants constants;  // renamed, so that none can clash with a function
  Variables used{};
};

// Throws an InputError that says what is wrong with the text.
Translation translate(const std::string& text, const Constants& constants, const Variables& allowed,
                      const VariableNames& names = coordinate_names);

}  // namespace sparsepic::formula
