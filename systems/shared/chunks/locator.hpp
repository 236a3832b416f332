#pragma once

#include <array>
#include <cstdint>

#include "components/mesh.hpp"
#include "engine/api/task.hpp"

namespace sparsepic {

// Finds where a position's cell lies in a table.
struct Locator {
  std::array<double, 3> scale{};   // from a position to cells
  std::array<double, 3> stride{};  // from one cell to the next
  std::uint32_t last = 0;  // the last cell's place, so that no position, however wrong, leads out of bounds

  Locator() = default;
  // For a table in the order of a layer's boxes.
  Locator(const MeshShape& mesh, const Layer& layer, std::size_t box_size) {
    for (int axis = 0; axis < mesh.dimension; ++axis)
      set_axis(axis, mesh, layer.along(axis).cells(), box_size * layer.stride(axis));
  }

  void set_axis(int axis, const MeshShape& mesh, std::size_t cells, std::size_t step) {
    scale[axis] = static_cast<double>(cells) / mesh.finest_cells();
    stride[axis] = static_cast<double>(step);
    last += (cells - 1) * step;
  }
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

// Whether each of a chunk's rows, with the padding, has the weight 1.
inline bool weighs_alike(const Chunk& chunk) {
  return !chunk.species->has_weights && chunk.count % row_padding == 0;
}

// The gather and the deposit each fetch half of the next chunk, so that memory works all the time.
inline std::span<const double* const> upcoming_for_gather(const Chunk& chunk) {
  return chunk.upcoming.first((chunk.upcoming.size() + 1) / 2);
}
inline std::span<const double* const> upcoming_for_deposit(const Chunk& chunk) {
  return chunk.upcoming.last(chunk.upcoming.size() / 2);
}

// What every gather declares: it sees the particles before the push.
inline Access gather_access(int dimension) {
  Access access;
  access.reads_previous(components::position);
  for (int axis = 0; axis < dimension; ++axis) access.writes(components::electric, axis);
  return access;
}

}  // namespace sparsepic
