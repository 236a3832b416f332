// Tables with up to three axes, x slowest, whose sides need not be powers of two.
#pragma once

#include <array>
#include <cstddef>

#include "components/mesh.hpp"
#include "engine/api/parallel.hpp"

namespace sparsepic {

// The sides of a table, or the index of an entry along each.
using Extent = std::array<std::size_t, 3>;

constexpr std::size_t entry_count(const Extent& extent) { return extent[0] * extent[1] * extent[2]; }
constexpr std::size_t entry_at(const Extent& extent, const Extent& index) {
  return (index[0] * extent[1] + index[1]) * extent[2] + index[2];
}
constexpr Extent index_at(const Extent& extent, std::size_t entry) {
  return {entry / extent[2] / extent[1], entry / extent[2] % extent[1], entry % extent[2]};
}
constexpr std::size_t stride_along(const Extent& extent, int axis) {
  return (axis < 1 ? extent[1] : 1) * (axis < 2 ? extent[2] : 1);
}
inline Extent extent_of(const Grid& grid) { return {grid.nodes(0), grid.nodes(1), grid.nodes(2)}; }

// Calls body(entry, index) on the entries of one x, in order.
template <class Body>
void for_each_in_slice(const Extent& extent, std::size_t x, const Body& body) {
  const std::size_t ny = extent[1], nz = extent[2];
  if (nz == 1) {  // so that the innermost loop is a long one
    for (std::size_t y = 0; y < ny; ++y) body(x * ny + y, Extent{x, y, 0});
    return;
  }
  for (std::size_t y = 0; y < ny; ++y)
    for (std::size_t z = 0; z < nz; ++z) body((x * ny + y) * nz + z, Extent{x, y, z});
}

// The same on every entry, in parallel if there are many.
template <class Body>
void for_each_entry(const Extent& extent, const Body& body) {
  if (extent[1] * extent[2] == 1)
    return parallel_each(extent[0], 1, [&](std::size_t x) { body(x, Extent{x, 0, 0}); });
  parallel_each(extent[0], static_cast<double>(1 + 2 * extent[1] * extent[2]),
                [&](std::size_t x) { for_each_in_slice(extent, x, body); });
}

}  // namespace sparsepic
