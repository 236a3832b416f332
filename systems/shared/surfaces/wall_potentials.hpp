#pragma once

#include <array>

#include "components/mesh.hpp"
#include "engine/api/expression.hpp"

namespace sparsepic {

// A part of a scene that has walls. A wall that is not a conductor has 0.
struct WallPotentials {
  std::array<Expression, wall_count> of_wall;  // in t and the coordinates along the wall
};

}  // namespace sparsepic
