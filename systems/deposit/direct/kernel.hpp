#pragma once

#include "engine/api/isa.hpp"
#include "systems/moments/tile_sum.hpp"
#include "systems/numerics/locator.hpp"

namespace sparsepic {

// The bits of a stencil line's index in the table that the deposit sums into.
struct LineIndex {
  Locator locator;
  std::array<std::uint64_t, 3> behind{}, wrap{};  // those of a NodeLine, at their axis's place in the index
};

// The deposit sums into tiles that are runs of 2^run_bits nodes along the fastest axis. A tile overhangs its
// run by `degree` nodes, so that a row of a particle's stencil always lies in one.
using DepositKernel = void (*)(const LineIndex& grid, int run_bits, const ReadAxes& position,
                               const double* weight, std::size_t rows, TileSum::Draft draft);

template <Isa>
DepositKernel deposit_kernel(int dimension, int degree);

}  // namespace sparsepic
