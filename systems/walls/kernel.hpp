#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/api/isa.hpp"

namespace sparsepic {

// A bit for each group of row_padding rows in a chunk, set if a position there is below 0, above `highest`,
// or not a number. It may also be set for -0.
using OutsideKernel = std::uint32_t (*)(const double* position, std::size_t rows, double highest);

template <Isa>
OutsideKernel outside_kernel();

}  // namespace sparsepic
