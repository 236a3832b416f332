#pragma once

#include "engine/api/isa.hpp"
#include "systems/numerics/locator.hpp"

namespace sparsepic {

// A grid's field with its components side by side, or its potential. Copies pad each periodic axis, so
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

// With `slope`, the grid holds a potential.
template <Isa>
GatherKernel gather_kernel(int dimension, int degree, bool slope);

}  // namespace sparsepic
