#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "engine/api/isa.hpp"

namespace sparsepic {

// A bit for each group of row_padding rows in a chunk, set if a position there is below 0, above `highest`,
// or not a number. It may also be set for -0.
using OutsideKernel = std::uint32_t (*)(const double* position, std::size_t rows, double highest);

template <Isa>
OutsideKernel outside_kernel();

constexpr std::size_t slab_count = 64;

struct SlabSieve {
  std::array<std::uint64_t, 3>
      near_slabs;  // by axis, a bit for each that holds a body or is next to one that does
  double slabs_per_position;
  std::array<double, 3> fastest;  // a higher speed crosses a whole slab
};

// A bit for each row of a chunk.
using RowBits = std::array<std::uint64_t, 4>;

// Sets the bit of each particle that, on every axis, is in a slab that is near or is too fast.
using NearKernel = RowBits (*)(const SlabSieve& sieve, const std::array<const double*, 3>& position,
                               const std::array<const double*, 3>& velocity, std::size_t rows);

template <Isa>
NearKernel near_kernel(int dimension);

}  // namespace sparsepic
