#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "components/mesh.hpp"
#include "engine/api/task.hpp"

namespace sparsepic {

// Finds a position's cell on one level. Adding the cell count to a position in those cells fixes its
// exponent, so the top of the mantissa is the cell. That is cheaper than rounding and converting, and no
// position, however wrong, can index out of bounds.
struct Locator {
  std::array<double, 3> scale{}, cells{};
  std::array<std::uint64_t, 3> whole{};  // keeps the whole part of that sum
  std::array<std::uint64_t, 3> mask{};   // an axis's bits in an index
  std::array<int, 3> shift{}, drop{};    // where they start, and how far below the mantissa's top that is

  Locator(const MeshShape& mesh, const Levels& levels, const std::array<int, 3>& index_shift)
      : shift(index_shift) {
    for (int axis = 0; axis < 3; ++axis) {
      const int fraction_bits = 52 - levels[axis];
      cells[axis] = std::ldexp(1.0, levels[axis]);
      scale[axis] = cells[axis] / mesh.finest_cells();
      whole[axis] = ~std::uint64_t{0} << fraction_bits;
      mask[axis] = ((std::uint64_t{1} << levels[axis]) - 1) << shift[axis];
      drop[axis] = fraction_bits - shift[axis];
    }
  }
  Locator(const MeshShape& mesh, const Layer& layer) : Locator(mesh, layer.levels, layer.shift) {}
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
