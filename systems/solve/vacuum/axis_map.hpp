// Linear maps along one axis of a table, and those that take a grid's vertices to its splines.
#pragma once

#include <vector>

#include "systems/shared/splines/images.hpp"

namespace sparsepic {

struct NodeTable {
  Extent extent{};
  std::vector<double> values = std::vector<double>(entry_count(extent));

  // Of a table of the same extent.
  void add(double factor, const NodeTable& other);
};

struct AxisMap {
  struct Entry {
    std::size_t to, from;
    double weight;
  };
  int axis = 0;
  std::size_t size = 0;  // of the result, along the axis
  std::vector<Entry> entries{};

  NodeTable operator()(const NodeTable& table) const;
};

// The corners of a grid's cells, those on the walls included, are the nodes that it would have at degree 1.
Grid vertices_of(Grid grid);

// From the vertices to the rise across each cell.
AxisMap first_difference(const Grid& grid, int axis);
// At each vertex, with mirror images past the walls.
AxisMap second_difference(const Grid& grid, int axis);

// From a smooth function at the vertices to the coefficients of a spline that is exact for polynomials of the
// grid's degree. With `derivative` 1, the spline is of its slope per cell.
AxisMap spline_fit(const Grid& grid, const Boundaries& boundary, int axis, int derivative);

// From a grid's spline coefficients to those of the same function, one level finer.
AxisMap spline_refinement(const Grid& grid, int axis);

}  // namespace sparsepic
