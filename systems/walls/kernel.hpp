#pragma once

#include <cstddef>

#include "engine/api/isa.hpp"

namespace sparsepic {

// Whether any position is below 0, above `highest`, or not a number. It may also say so of -0.
using OutsideKernel = bool (*)(const double* position, std::size_t rows, double highest);

template <Isa>
OutsideKernel outside_kernel();

}  // namespace sparsepic
