// The geometry that the sweeps share.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "components/mesh.hpp"
#include "systems/shared/splines/splines.hpp"

namespace sparsepic {

// One edge of the tree of layers. It merges 2^bits boxes along one axis, so it removes those bits from a
// box's index.
struct Merge {
  int position, bits;
  std::vector<AxisMatrix> shifts;  // by child

  Merge(const Mesh& mesh, const Layer& coarse)
      : position(coarse.shift[coarse.axis]),
        bits(mesh.layers[coarse.finer].levels[coarse.axis] - coarse.levels[coarse.axis]) {
    const double width = 1.0 / (1 << bits);
    for (int child = 0; child < 1 << bits; ++child)
      shifts.push_back(shift_matrix(mesh.degree, child * width, width));
  }

  // Calls visit(box, parent, shift) for the boxes of one fine tile.
  template <class Visit>
  void for_each_box(std::size_t first, std::size_t count, const Visit& visit) const {
    const auto parent = [&](std::size_t box) {
      return box >> (position + bits) << position | low_bits(box, position);
    };
    const auto shift = [&](std::size_t box) { return shifts.data() + low_bits(box >> position, bits); };
    if (position >= tile_bits) {  // the parents form a tile, and share one shift
      const AxisMatrix shared = *shift(first);
      for (std::size_t i = 0, start = parent(first); i < count; ++i) visit(first + i, start + i, shared);
    } else if (position == 0) {
      for (std::size_t box = first; box < first + count; ++box)
        visit(box, box >> bits, shifts[low_bits(box, bits)]);
    } else {
      for (std::size_t box = first; box < first + count; ++box) visit(box, parent(box), *shift(box));
    }
  }

  // The k-th of the `count` fine tiles that merge into a coarse one.
  std::size_t fine_tile(std::size_t tile, std::size_t k, std::size_t count) const {
    if (position <= tile_bits) return tile * count + k;
    const int at = position - tile_bits;
    return (tile >> at << bits | k) << at | low_bits(tile, at);
  }

 private:
  static std::size_t low_bits(std::size_t value, int count) {
    return value & ((std::size_t{1} << count) - 1);
  }
};

inline bool is_occupied(std::span<const std::uint8_t> occupancy, std::size_t tile) {
  return occupancy.empty() || occupancy[tile] != 0;
}

template <int Dim, int Degree>
using Stencil = std::array<std::size_t, power(Degree + 1, Dim)>;

// The nodes that a box of a grid's own layer touches, in the order of a Tensor.
template <int Dim, int Degree>
Stencil<Dim, Degree> stencil(const Layer& layer, const std::array<NodeLine, 3>& lines, std::size_t box) {
  Stencil<Dim, Degree> nodes;
  nodes[0] = 0;
  for (int axis = 0, filled = 1; axis < Dim; ++axis, filled *= Degree + 1) {
    const NodeLine& line = lines[axis];
    const std::size_t cell = layer.cell_of(box, axis);
    for (int i = Degree; i >= 0; --i) {
      const std::size_t offset = line.node(cell, i) * line.stride;
      for (int k = 0; k < filled; ++k) nodes[i * filled + k] = nodes[k] + offset;
    }
  }
  return nodes;
}

// Calls visit(box, nodes) for each box of a tile. Most tiles are a row that does not wrap, whose stencils
// differ only by a stride.
template <int Dim, int Degree, class Visit>
void for_each_stencil(const Layer& layer, const std::array<NodeLine, 3>& lines, std::size_t tile,
                      const Visit& visit) {
  const std::size_t size = layer.tile_size(), first = tile * size;
  for (int axis = 0; axis < Dim; ++axis) {
    const NodeLine& line = lines[axis];
    const std::size_t cell = layer.cell_of(first, axis);
    if (layer.stride(axis) != 1 || line.cells < size ||
        line.node(cell + size - 1, Degree) != line.node(cell, 0) + size - 1 + Degree)
      continue;
    auto nodes = stencil<Dim, Degree>(layer, lines, first);
    for (std::size_t box = first; box < first + size; ++box) {
      visit(box, nodes);
      for (std::size_t& node : nodes) node += line.stride;
    }
    return;
  }
  for (std::size_t box = first; box < first + size; ++box)
    visit(box, stencil<Dim, Degree>(layer, lines, box));
}

}  // namespace sparsepic
