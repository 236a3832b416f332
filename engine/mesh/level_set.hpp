// Which grids a mesh has.
#pragma once

#include <string>
#include <vector>

#include "components/mesh.hpp"

namespace sparsepic {

// The members of the level set that the combination technique gives a coefficient.
std::vector<Grid> combination_grids(const MeshShape& shape);
// The members that no other refines. Each has the coefficient 1.
std::vector<Grid> finest_grids(const MeshShape& shape);
// The grids that carry the field: the finest for hsg, and otherwise the combination's.
std::vector<Grid> component_grids(const MeshShape& shape);

// The largest grid has 2^bits cells.
int largest_grid_bits(const MeshShape& shape);

// The base of `particles_per_cell`.
std::size_t sparse_nodes(const MeshShape& shape);

// As "2D sgct, level 8, degree 1".
std::string describe_mesh(const MeshShape& mesh);

}  // namespace sparsepic
