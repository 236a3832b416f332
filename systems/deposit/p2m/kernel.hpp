#pragma once

#include "engine/api/isa.hpp"
#include "systems/deposit/p2m/tile_sum.hpp"
#include "systems/shared/chunks/locator.hpp"

namespace sparsepic {

// Adds each particle's weighted monomials to its box.
using P2mKernel = void (*)(const Locator& leaf, const ReadAxes& position, const double* weight,
                           std::size_t rows, TileSum::Draft draft, std::span<const double* const> upcoming);

template <Isa>
P2mKernel p2m_kernel(int dimension, int degree);

}  // namespace sparsepic
