#pragma once

#include "components/mesh.hpp"
#include "engine/api/options.hpp"

namespace sparsepic {

// A list with a level for each axis, from 0 to that axis's limit.
inline Levels read_levels(const Value& list, int dimension, const Levels& limits) {
  Levels levels{};
  int axis = 0;
  for (const Value& level : list.list(dimension, dimension)) {
    levels[axis] = static_cast<int>(level.integer(0, limits[axis]));
    ++axis;
  }
  return levels;
}

}  // namespace sparsepic
