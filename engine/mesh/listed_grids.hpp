// Level sets as mesh.grids lists them: by their finest grids.
#pragma once

#include <string>
#include <vector>

#include "components/mesh.hpp"

namespace sparsepic {

using GridList = std::vector<Levels>;

// Equal sets give equal lists.
GridList list_grids(const MeshShape& shape);
// The same mesh with these grids and all that are coarser. Its finest levels stay as they are.
MeshShape with_grids(MeshShape shape, GridList grids);
// The same mesh with this min_level on every axis, as far as its level allows.
MeshShape with_min_level(MeshShape shape, int min_level);
// As "[[8, 3], [5, 5], [3, 6]]".
std::string grids_toml(const GridList& grids, int dimension);

}  // namespace sparsepic
