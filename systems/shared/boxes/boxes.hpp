// Boxes and monomials in plain terms, for the systems that are meant to be read rather than to be fast.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "components/mesh.hpp"
#include "systems/shared/splines/splines.hpp"

namespace sparsepic {

// The exponent of an axis in a box's k-th monomial; likewise, a stencil's k-th node along that axis.
inline int exponent_of(const MeshShape& mesh, int k, int axis) {
  return k / power(mesh.degree + 1, axis) % (mesh.degree + 1);
}

// The box that holds a position, and where in it, from 0 to 1.
struct BoxPlace {
  std::size_t box = 0;
  std::array<double, 3> offset{};

  BoxPlace(const MeshShape& mesh, const Layer& layer, const std::array<double, 3>& position) {
    for (int axis = 0; axis < mesh.dimension; ++axis) {
      const double cells = layer.along(axis).end();
      const double u = mesh.along(axis).fraction(position[axis] * cells);
      const double cell = u >= 0 && u < cells ? std::floor(u) : 0;  // a wrong position stays in bounds
      box += static_cast<std::size_t>(cell) * layer.stride(axis);
      offset[axis] = u - cell;
    }
  }

  double monomial(const MeshShape& mesh, int k) const {
    double product = 1;
    for (int axis = 0; axis < mesh.dimension; ++axis)
      for (int a = exponent_of(mesh, k, axis); a > 0; --a) product *= offset[axis];
    return product;
  }
};

// [corner * monomials + k]: the coefficient of the k-th monomial in the weight of a stencil's corner, with
// the derivative taken along `slope_axis` if there is one.
inline std::vector<double> stencil_weights(const MeshShape& mesh, int slope_axis) {
  const AxisMatrix splines = spline_matrix(mesh.degree), slopes = slope_matrix(mesh.degree);
  std::vector<double> weights;
  for (int corner = 0; corner < mesh.monomials(); ++corner)
    for (int k = 0; k < mesh.monomials(); ++k) {
      double& weight = weights.emplace_back(1);
      for (int axis = 0; axis < mesh.dimension; ++axis)
        weight *= (axis == slope_axis ? slopes
                                      : splines)[exponent_of(mesh, corner, axis)][exponent_of(mesh, k, axis)];
    }
  return weights;
}

// Takes a leaf's boxes to those of any coarser layer in one shift.
class Ancestry {
 public:
  Ancestry(const Mesh& mesh, int leaf, int coarse) : fine_(mesh.layers[leaf]), coarse_(mesh.layers[coarse]) {
    for (int axis = 0; axis < 3; ++axis) {
      bits_[axis] = fine_.levels[axis] - coarse_.levels[axis];
      const double width = std::ldexp(1.0, -bits_[axis]);
      for (int child = 0; child < 1 << bits_[axis]; ++child)
        shifts_[axis].push_back(shift_matrix(mesh.degree, child * width, width));
    }
  }

  std::size_t ancestor(std::size_t box) const {
    std::size_t index = 0;
    for (int axis = 0; axis < 3; ++axis)
      index += (fine_.cell_of(box, axis) >> bits_[axis]) * coarse_.stride(axis);
    return index;
  }

  // The ancestor's monomials in the box's own, along one axis.
  const AxisMatrix& shift(std::size_t box, int axis) const {
    return shifts_[axis][fine_.cell_of(box, axis) & (shifts_[axis].size() - 1)];
  }

 private:
  const Layer& fine_;
  const Layer& coarse_;
  std::array<int, 3> bits_{};
  std::array<std::vector<AxisMatrix>, 3> shifts_;
};

// The layers of the grids that a leaf serves, other than itself.
inline std::vector<int> layers_served_by(const Mesh& mesh, int leaf) {
  std::vector<int> served;
  for (const Grid& grid : mesh.grids) {
    int root = grid.layer;
    while (mesh.layers[root].finer >= 0) root = mesh.layers[root].finer;
    if (root == leaf && grid.layer != leaf) served.push_back(grid.layer);
  }
  return served;
}

}  // namespace sparsepic
