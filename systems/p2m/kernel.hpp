#pragma once

#include "engine/isa.hpp"
#include "systems/shared/locator.hpp"
#include "systems/shared/tile_sum.hpp"

namespace sparsepic {

// Adds each particle's weighted monomials to its box.
using P2mKernel = void (*)(const Locator& leaf, const ReadAxes& position, const double* weight,
                           std::size_t rows, TileSum::Draft draft);

template <Isa>
P2mKernel p2m_kernel(int dimension, int degree);

}  // namespace sparsepic
