#pragma once

#include <algorithm>
#include <bit>
#include <limits>
#include <string>

#include "components/mesh.hpp"
#include "engine/api/options.hpp"

namespace sparsepic {

// A list with a level for each axis, from 0 to that axis's limit.
inline Levels read_levels(const Value& list, int dimension, const Levels& limits) {
  Levels levels{};
  int axis = 0;
  for (const Value& level : list.list(dimension, dimension)) {
    if (const std::int64_t given = level.integer(std::numeric_limits<std::int64_t>::min());
        given >= 32 && std::has_single_bit(static_cast<std::uint64_t>(given)))
      level.reject("a level n means 2^n cells, so for so many cells write " +
                   std::to_string(std::countr_zero(static_cast<std::uint64_t>(given))));
    levels[axis] = static_cast<int>(level.integer(0, limits[axis]));
    if (level.is_faulty())
      levels[axis] = std::min(limits[axis], 8);  // so that no further fault follows from it
    ++axis;
  }
  return levels;
}

}  // namespace sparsepic
