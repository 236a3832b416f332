#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <vector>

namespace sparsepic {

enum class Method { sgct, hsg, full };

// A level per axis: 2^level cells. The third is 0 in 2D.
using Levels = std::array<int, 3>;

constexpr int level_sum(const Levels& levels) { return levels[0] + levels[1] + levels[2]; }
constexpr std::size_t cell_count(const Levels& levels) { return std::size_t{1} << level_sum(levels); }
constexpr bool refines(const Levels& fine, const Levels& coarse) {
  return fine[0] >= coarse[0] && fine[1] >= coarse[1] && fine[2] >= coarse[2];
}
// The coarsest levels that refine both.
constexpr Levels join(const Levels& a, const Levels& b) {
  return {std::max(a[0], b[0]), std::max(a[1], b[1]), std::max(a[2], b[2])};
}

// Where a box keeps the moment of a monomial. At degree 2 each row of three is padded to a vector of four.
constexpr int moment_slot(int degree, int monomial) {
  return degree == 2 ? monomial + monomial / 3 : monomial;
}

// What the potential does at one end of an axis. An axis is periodic at both ends or at neither.
enum class Boundary { periodic, conductor, symmetry };

// Walls are numbered 2 * axis at the low end, and 2 * axis + 1 at the high one.
constexpr int wall_count = 6;
constexpr std::array<const char*, wall_count> wall_names{"x_low",  "x_high", "y_low",
                                                         "y_high", "z_low",  "z_high"};

struct MeshShape {
  int dimension = 2;
  std::array<double, 3> length{1, 1, 1};
  Method method = Method::sgct;
  int level = 1;
  int min_level = 1;
  int degree = 1;
  std::array<double, 3> origin{};
  std::array<Boundary, wall_count> boundary{};
  double permittivity = 1;

  bool has_walls(int axis) const { return boundary[2 * axis] != Boundary::periodic; }
  bool has_walls() const { return has_walls(0) || has_walls(1) || has_walls(2); }
  // Without one, a uniform background neutralises the charge.
  bool has_conductor() const { return std::ranges::count(boundary, Boundary::conductor) > 0; }
  // Of a stored position, in the scene's units.
  double coordinate(int axis, double position) const { return origin[axis] + position * finest_width(axis); }

  double volume() const { return length[0] * length[1] * length[2]; }
  // Positions are stored in units of the finest cell, so they lie in [0, finest_cells()).
  double finest_cells() const { return static_cast<double>(1 << level); }
  double finest_width(int axis) const { return length[axis] / finest_cells(); }
  int monomials() const { return (degree + 1) * (degree + 1) * (dimension == 3 ? degree + 1 : 1); }
  // Doubles a box in the moments and in the locals.
  int moment_stride() const { return moment_slot(degree, monomials()); }
  int local_stride() const { return monomials() * dimension; }
  std::string label(const Levels& levels) const;
};

// One component grid. Its nodes are stored with x slowest.
struct Grid {
  Levels levels{};
  double coefficient = 1;
  int layer = -1;  // the layer of the same levels

  std::size_t nodes() const { return cell_count(levels); }
  int shift(int axis) const { return (axis < 1 ? levels[1] : 0) + (axis < 2 ? levels[2] : 0); }
};

// A tile is a run of 2^tile_bits consecutive boxes: the unit in which empty regions are skipped.
constexpr int tile_bits = 4;

// All the boxes of one level. A box's index is the sum of cell[axis] << shift[axis].
struct Layer {
  Levels levels{};
  std::array<int, 3> shift{};
  int grid = -1;             // the grid of the same levels, if this layer serves one
  int finer = -1;            // the layer that merges into this one; none for a leaf
  int axis = 0;              // the axis of that merge
  std::vector<int> coarser;  // the layers that this one merges into

  std::size_t boxes() const { return cell_count(levels); }
  std::size_t tile_size() const { return std::min(boxes(), std::size_t{1} << tile_bits); }
  std::size_t tiles() const { return boxes() / tile_size(); }
};

struct Mesh : MeshShape {
  std::vector<Grid> grids;
  std::vector<Layer> layers;  // each after its finer one
  std::vector<int> leaves;    // the layers that particles meet

  // Every grid must be refined by one of `leaf_levels`.
  Mesh(const MeshShape& shape, const std::vector<Levels>& leaf_levels);

  int grid_count() const { return static_cast<int>(grids.size()); }
  int layer_count() const { return static_cast<int>(layers.size()); }
  double cell_volume(const Grid& grid) const { return volume() / static_cast<double>(grid.nodes()); }
};

}  // namespace sparsepic
