#pragma once

#include <span>
#include <vector>

#include "systems/shared/bases/axis_basis.hpp"
#include "systems/shared/bases/wave_transform.hpp"

namespace sparsepic {

// An L2-orthonormal basis of hsg's space on the unit domain, in which the Laplacian is sparse. A basis
// function is a product of one from each axis. Those that a grid contains form a table, which takes the first
// entries of an array of the grid's nodes.
class GalerkinBasis {
 public:
  // The mesh's walls, of the kinds in `boundary`.
  GalerkinBasis(const Mesh& mesh, const Boundaries& boundary);

  const std::array<AxisBasis, 3> axes;

  const Extent& functions(int grid) const { return transforms_[grid].waves(); }
  // Grids overlap; the first that contains a basis function owns it.
  int owner(const Extent& index) const;

  // From a load on the grid's splines to the load on the basis functions that the grid contains.
  void from_nodal_load(int grid, std::span<double> values);
  // The transpose: from coefficients of basis functions to those of the grid's splines.
  void to_nodal_values(int grid, std::span<double> values);

 private:
  void transform_axes(int grid, std::span<double> values, bool transpose) const;

  const Mesh& mesh_;
  std::vector<WaveTransform> transforms_;
  Extent level_counts_{};
  std::vector<int> owners_;  // by the levels of the three axes
};

}  // namespace sparsepic
