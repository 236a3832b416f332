#pragma once

#include <string>
#include <vector>

#include "engine/api/expression.hpp"

namespace sparsepic {

// What reading a scene has found so far.
struct Findings {
  std::vector<std::string> errors, warnings;
  Constants constants;
};

}  // namespace sparsepic
