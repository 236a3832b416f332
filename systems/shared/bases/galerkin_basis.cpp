#include "systems/shared/bases/galerkin_basis.hpp"

namespace sparsepic {

GalerkinBasis::GalerkinBasis(const Mesh& mesh, const Boundaries& boundary)
    : axes{AxisBasis(mesh, boundary, 0), AxisBasis(mesh, boundary, 1), AxisBasis(mesh, boundary, 2)},
      mesh_(mesh) {
  for (int axis = 0; axis < 3; ++axis) level_counts_[axis] = mesh.finest_levels()[axis] + 1;
  owners_.assign(entry_count(level_counts_), -1);
  for (int g = mesh.grid_count() - 1; g >= 0; --g)
    for (std::size_t entry = 0; entry < owners_.size(); ++entry) {
      const auto [x, y, z] = index_at(level_counts_, entry);
      if (refines(mesh.grids[g].levels, {static_cast<int>(x), static_cast<int>(y), static_cast<int>(z)}))
        owners_[entry] = g;
    }
  transforms_.reserve(mesh.grids.size());
  for (const Grid& grid : mesh.grids) transforms_.emplace_back(grid, boundary, mesh.dimension);
}

int GalerkinBasis::owner(const Extent& index) const {
  Extent levels;
  for (int axis = 0; axis < 3; ++axis) levels[axis] = axes[axis].level_of(index[axis]);
  return owners_[entry_at(level_counts_, levels)];
}

void GalerkinBasis::transform_axes(int grid, std::span<double> values, bool transpose) const {
  for (int axis = 0; axis < mesh_.dimension; ++axis)
    axes[axis].transform(mesh_.grids[grid].levels[axis], stride_along(functions(grid), axis),
                         values.first(entry_count(functions(grid))), transpose);
}

void GalerkinBasis::from_nodal_load(int grid, std::span<double> values) {
  transforms_[grid].forward(values.data(), values.data());
  transform_axes(grid, values, false);
}

void GalerkinBasis::to_nodal_values(int grid, std::span<double> values) {
  transform_axes(grid, values, true);
  transforms_[grid].backward(values.data(), values.data());
}

}  // namespace sparsepic
