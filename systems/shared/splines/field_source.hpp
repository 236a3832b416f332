#pragma once

#include "components/components.hpp"

namespace sparsepic {

// Whether E is the exact slope of the potential, or else interpolated from a field on the nodes.
inline bool uses_slope(const MeshShape& mesh) { return mesh.method == Method::hsg || mesh.field_from_slope; }

inline const Array<double>& field_source(const MeshShape& mesh) {
  return uses_slope(mesh) ? components::potential : components::field;
}

inline double cell_width(const MeshShape& mesh, const Grid& grid, int axis) {
  return mesh.along(axis, grid.levels[axis]).width();
}

// What turns one axis of the interpolated source into the grid's share of E.
inline double field_factor(const MeshShape& mesh, const Grid& grid, int axis) {
  return uses_slope(mesh) ? -grid.coefficient / cell_width(mesh, grid, axis) : grid.coefficient;
}

}  // namespace sparsepic
