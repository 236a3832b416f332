// Which grids a mesh has.
#pragma once

#include <string>
#include <vector>

#include "components/mesh.hpp"

namespace sparsepic {

// The grids that carry the field. For hsg these are the finest spaces, each with coefficient 1.
std::vector<Grid> component_grids(const MeshShape& shape);

// The base of `particles_per_cell`.
std::size_t sparse_nodes(const MeshShape& shape);

// As "2D sgct, level 8, degree 1".
std::string describe_mesh(const MeshShape& mesh);

}  // namespace sparsepic
