#pragma once

#include "components/mesh.hpp"
#include "engine/api/expression.hpp"

namespace sparsepic {

// The mean of a density over the domain. Throws an InputError, which names the place but not the key, where
// the density is negative or not finite.
double domain_mean(const Expression& density, const MeshShape& mesh);

}  // namespace sparsepic
