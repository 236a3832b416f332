#pragma once

#include "engine/api/registry.hpp"
#include "systems/solve/sparse_solver.hpp"

namespace sparsepic {

// Adds hsg's solve: each grid's load into the orthonormal basis, one sparse system, and back.
void install_galerkin(Setup& setup, const std::function<SparseSolver(const SparseMatrix&)>& make_solver);

}  // namespace sparsepic
