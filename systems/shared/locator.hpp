#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "components/mesh.hpp"
#include "engine/task.hpp"

namespace sparsepic {

// Finds a position's cell on one level: floor(position * scale) & mask, for each axis.
struct Locator {
  std::array<double, 3> scale{};
  std::array<std::uint32_t, 3> mask{};
  std::array<int, 3> shift{};

  Locator(const MeshShape& mesh, const Levels& levels, const std::array<int, 3>& index_shift)
      : shift(index_shift) {
    for (int axis = 0; axis < 3; ++axis) {
      scale[axis] = std::ldexp(1.0, levels[axis] - mesh.level);
      mask[axis] = (std::uint32_t{1} << levels[axis]) - 1;
    }
  }
  Locator(const MeshShape& mesh, const Layer& layer) : Locator(mesh, layer.levels, layer.shift) {}
  Locator(const MeshShape& mesh, const Grid& grid)
      : Locator(mesh, grid.levels, {grid.shift(0), grid.shift(1), grid.shift(2)}) {}
};

// A vector column of a chunk, as kernels take it.
using ReadAxes = std::array<const double*, 3>;
using WriteAxes = std::array<double*, 3>;

inline ReadAxes read_axes(const Chunk& chunk, const Column& column, int axes) {
  ReadAxes pointers{};
  for (int axis = 0; axis < axes; ++axis) pointers[axis] = chunk.read(column, axis).data();
  return pointers;
}

inline WriteAxes write_axes(const Chunk& chunk, const Column& column, int axes) {
  WriteAxes pointers{};
  for (int axis = 0; axis < axes; ++axis) pointers[axis] = chunk.write(column, axis).data();
  return pointers;
}

// What every gather declares: it sees the particles before the push.
inline Access gather_access(int dimension) {
  Access access;
  access.reads_previous(components::position);
  for (int axis = 0; axis < dimension; ++axis) access.writes(components::electric, axis);
  return access;
}

}  // namespace sparsepic
