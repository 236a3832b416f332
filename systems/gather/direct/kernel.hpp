#pragma once

#include "engine/api/isa.hpp"
#include "systems/deposit/tile_sum.hpp"
#include "systems/numerics/locator.hpp"

namespace sparsepic {

// The deposit sums into tiles that are runs of 2^run_bits nodes along the fastest axis. A tile overhangs its
// run by `degree` nodes, so that a row of a particle's stencil always lies in one.
using DepositKernel = void (*)(const Locator& grid, int run_bits, const ReadAxes& position,
                               const double* weight, std::size_t rows, TileSum::Draft draft);

// A grid's field with its components side by side, or its potential. Periodic copies pad each axis, so
// that the stencil of cell c starts at entry c and never wraps.
struct PaddedGrid {
  Locator locator;                        // of each axis alone, with no shifts
  std::array<std::uint32_t, 3> stride{};  // in doubles
  std::array<double, 4> factor{};
  const double* values = nullptr;
};

// Adds one grid's share to the field.
using GatherKernel = void (*)(const PaddedGrid& grid, const ReadAxes& position, const WriteAxes& field,
                              std::size_t rows, std::span<const double* const> upcoming);

template <Isa>
DepositKernel deposit_kernel(int dimension, int degree);

// With `slope`, the grid holds a potential.
template <Isa>
GatherKernel gather_kernel(int dimension, int degree, bool slope);

}  // namespace sparsepic
