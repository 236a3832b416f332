#pragma once

#include <span>

#include "engine/api/expression.hpp"
#include "systems/shared/bases/wave_transform.hpp"
#include "systems/solve/vacuum/axis_map.hpp"

namespace sparsepic {

// Laplace's equation on the vertices of one grid, by finite differences, with the conductors' potentials
// given.
class LaplaceGrid {
 public:
  // The usual differences are of second order. `fourth_order` takes the compact 9- or 19-point ones.
  LaplaceGrid(const Mesh& mesh, const Grid& own_grid, bool fourth_order);

  const Grid grid;

  // The vertices on a wall.
  std::vector<Point> places_on(int wall) const;
  // Over the wall, of values at those places.
  double mean_on(int wall, std::span<const double> values) const;
  // With these potentials at those places, and every other conductor grounded.
  NodeTable solve(int wall, std::span<const double> potentials);

  // The coefficients of the grid's splines for a solution's potential, and for one component of its field.
  NodeTable potential(const NodeTable& solution) const { return fit(solution, -1); }
  NodeTable field(const NodeTable& solution, int axis) const;
  // The integral of the product of two solutions' fields, as a sum over the cells' edges.
  double field_product(const NodeTable& a, const NodeTable& b) const;

 private:
  struct Axis {
    double width;
    AxisMap first, second, value_fit, slope_fit;
  };

  std::vector<Extent> vertices_on(int wall) const;
  Boundary wall_at(const Extent& vertex, int axis) const;
  double share(const Extent& vertex, int except_axis) const;
  double cross_weight(int a, int b) const;
  NodeTable laplacian(const NodeTable& values) const;
  NodeTable fit(NodeTable values, int slope_axis) const;

  const Mesh& mesh_;
  bool fourth_order_;
  Extent vertices_;
  std::vector<Axis> axes_;
  WaveTransform transform_;
  std::vector<double> inverse_;  // of minus the Laplacian, for each wave
};

}  // namespace sparsepic
