// One axis of one level. It alone knows how many cells a level has, how wide they are, and what lies past the
// ends. Places along it are in its own cells, from 0 at the low end.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace sparsepic {

// Of a number or a batch. The period is a power of two, so this is exact however often it was crossed.
template <class Number>
[[gnu::always_inline]] inline Number less_whole_periods(const Number& u, double cells) {
  using std::floor;
  return u - cells * floor(u * (1 / cells));
}

// Takes a coordinate into [0, cells), where cells is a power of two.
inline double wrap_position(double u, double cells) {
  const double wrapped = less_whole_periods(u, cells);
  return wrapped < cells ? wrapped : 0;  // a tiny negative u rounds up to `cells`
}

// The nodes of a grid along one axis. A cell meets degree + 1 of them. On a periodic axis they wrap round.
// Between walls they run on past the ends instead, so there are `degree` more nodes than cells.
struct NodeLine {
  std::size_t cells, nodes;
  std::size_t stride;        // between neighbours in memory
  std::size_t behind, wrap;  // what node() subtracts, and the bits that it keeps

  // The i-th node that a cell meets.
  std::size_t node(std::size_t cell, std::size_t i) const { return (cell + i - behind) & wrap; }
  // The cell whose i-th node this is. It is not below `cells` if there is none.
  std::size_t cell(std::size_t node, std::size_t i) const { return (node + behind - i) & wrap; }
};

struct MeshAxis {
  int level = 0;
  bool walled = false;  // or else periodic
  double origin = 0, length = 1;

  constexpr std::size_t cells() const { return std::size_t{1} << level; }
  // The place of the high end.
  double end() const { return static_cast<double>(cells()); }
  double width() const { return length / end(); }
  double fraction(double place) const { return place / end(); }
  double coordinate(double place) const { return origin + place * width(); }

  std::size_t nodes(int degree) const { return cells() + (walled ? degree : 0); }
  NodeLine line(int degree, std::size_t stride = 1) const {
    return {cells(), nodes(degree), stride, walled ? 0 : static_cast<std::size_t>(degree / 2),
            walled ? ~std::size_t{0} : cells() - 1};
  }
  // Nodes sit on the cells' edges at an odd degree, and at their centres at an even one.
  double node_place(int degree, std::size_t node) const {
    return static_cast<double>(node) - (walled ? degree / 2 : 0) + (degree % 2 == 0 ? 0.5 : 0);
  }

  // Any index, taken round the period.
  std::size_t cycled(std::int64_t index) const { return static_cast<std::size_t>(index) & (cells() - 1); }
  // The edge of a cell that stands for any other, by the period or by mirrors in the walls.
  std::size_t folded_edge(std::int64_t edge) const {
    if (!walled) return cycled(edge);
    const std::size_t turned = MeshAxis{level + 1}.cycled(edge);
    return std::min(turned, 2 * cells() - turned);
  }

  // Between walls, no particle may lie above this. Kernels would round a higher place up, and so round the
  // axis.
  double highest() const { return end() * (1 - 0x1p-52); }
  // Round the period. What is past a wall stays there, for the wall to deal with.
  double wrapped(double place) const { return walled ? place : wrap_position(place, end()); }
  // Round the period, or back onto the wall.
  double confined(double place) const { return walled ? std::clamp(place, 0.0, highest()) : wrapped(place); }
};

}  // namespace sparsepic
