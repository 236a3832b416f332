#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "components/geometry/domain_geometry.hpp"

namespace sparsepic {

enum class Method { sgct, hsg, full };

// A level per axis. It is 0 on an axis that the domain lacks.
using Levels = std::array<int, 3>;

constexpr int level_sum(const Levels& levels) { return levels[0] + levels[1] + levels[2]; }
constexpr std::size_t cell_count(const Levels& levels) {
  return MeshAxis{levels[0]}.cells() * MeshAxis{levels[1]}.cells() * MeshAxis{levels[2]}.cells();
}
constexpr bool refines(const Levels& fine, const Levels& coarse) {
  return fine[0] >= coarse[0] && fine[1] >= coarse[1] && fine[2] >= coarse[2];
}
// The coarsest levels that refine both.
constexpr Levels join(const Levels& a, const Levels& b) {
  return {std::max(a[0], b[0]), std::max(a[1], b[1]), std::max(a[2], b[2])};
}

// The finest levels that both refine.
constexpr Levels meet(const Levels& a, const Levels& b) {
  return {std::min(a[0], b[0]), std::min(a[1], b[1]), std::min(a[2], b[2])};
}

// The levels that a mesh resolves. With each member, it holds all that are coarser.
struct LevelSet {
  Levels top{};                  // the finest level of each axis
  Levels floor{};                // what the other axes keep while one is at its finest
  std::vector<Levels> listed{};  // if there are any, these and all that are coarser, whatever the floor

  bool contains(const Levels& levels) const;
};

// Where a box keeps the moment of a monomial. At degree 2 each row of three is padded to a vector of four.
constexpr int moment_slot(int degree, int monomial) {
  return degree == 2 ? monomial + monomial / 3 : monomial;
}

// What the potential does at one end of an axis. An axis is periodic at both ends or at neither.
enum class Boundary { periodic, conductor, symmetry };

using Boundaries = std::array<Boundary, wall_count>;

struct MeshShape {
  int dimension = 2;
  std::array<double, 3> length{1, 1, 1};
  Method method = Method::sgct;
  int level = 1;  // the finest of any axis
  int min_level = 1;
  int degree = 1;
  std::array<double, 3> origin{};
  Boundaries boundary{};
  double permittivity = 1;
  std::optional<LevelSet> any_levels{};  // where the axes differ, or the grids are listed
  bool field_from_slope = false;         // sgct or full takes E from the potential's own slope, as hsg does
  // Where sgct cannot solve on its grids, the mesh is `full`, and the charge is projected onto these levels.
  std::optional<LevelSet> charge_levels{};

  Levels on_each_axis(int one) const { return {one, dimension > 1 ? one : 0, dimension > 2 ? one : 0}; }
  Levels finest_levels() const { return any_levels ? any_levels->top : on_each_axis(level); }
  LevelSet level_set() const {
    if (any_levels) return *any_levels;
    return {on_each_axis(level), on_each_axis(method == Method::full ? level : min_level)};
  }

  bool has_walls(int axis) const { return boundary[2 * axis] != Boundary::periodic; }
  bool has_walls() const { return has_walls(0) || has_walls(1) || has_walls(2); }
  // Without one, a uniform background neutralises the charge.
  bool has_conductor() const { return std::ranges::count(boundary, Boundary::conductor) > 0; }

  MeshAxis along(int axis, int at_level) const {
    return {at_level, has_walls(axis), origin[axis], length[axis]};
  }
  // Positions are stored in the cells of this one, whose level is the same on every axis.
  MeshAxis along(int axis) const { return along(axis, level); }
  DomainGeometry geometry(const Levels& levels) const {
    return {dimension, {along(0, levels[0]), along(1, levels[1]), along(2, levels[2])}};
  }
  DomainGeometry geometry() const { return geometry({level, level, level}); }

  // Short forms. A stored position lies in [0, finest_cells()), and its coordinate is in the scene's units.
  double coordinate(int axis, double position) const { return along(axis).coordinate(position); }
  // The coordinate at a fraction of the way along an axis.
  double place(int axis, double fraction) const { return origin[axis] + fraction * length[axis]; }
  double finest_cells() const { return along(0).end(); }
  double finest_width(int axis) const { return along(axis).width(); }
  double highest_position() const { return along(0).highest(); }
  double volume() const { return geometry().volume(); }

  int monomials() const {
    return (degree + 1) * (dimension > 1 ? degree + 1 : 1) * (dimension > 2 ? degree + 1 : 1);
  }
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
  int degree = 1;
  std::array<bool, 3> walled{};

  // It is 1 long, since a grid does not know the domain.
  MeshAxis along(int axis) const { return {levels[axis], walled[axis]}; }
  std::size_t nodes(int axis) const { return along(axis).nodes(degree); }
  std::size_t nodes() const { return nodes(0) * nodes(1) * nodes(2); }
  NodeLine line(int axis) const {
    return along(axis).line(degree, (axis < 1 ? nodes(1) : 1) * (axis < 2 ? nodes(2) : 1));
  }
  std::array<NodeLine, 3> lines() const { return {line(0), line(1), line(2)}; }
  // Without walls, a node's index is the sum of node[axis] << shift(axis).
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

  MeshAxis along(int which) const { return {levels[which]}; }
  std::size_t stride(int which) const { return std::size_t{1} << shift[which]; }
  std::size_t cell_of(std::size_t box, int which) const { return along(which).cycled(box >> shift[which]); }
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
  double cell_volume(const Grid& grid) const { return geometry(grid.levels).mean_cell_volume(); }
};

}  // namespace sparsepic
