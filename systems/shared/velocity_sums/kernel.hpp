#pragma once

#include <cstddef>

#include "components/particles.hpp"
#include "engine/api/isa.hpp"

namespace sparsepic {

// Partial sums, one for each lane.
struct alignas(64) AxisSums {
  static constexpr std::size_t width = row_padding;
  double velocity[width]{};  // of w v
  double square[width]{};    // of w (v + half_kick E)^2
};

using SumKernel = void (*)(const double* velocity, const double* field, const double* weight,
                           double half_kick, std::size_t rows, AxisSums& sums);

// Without `squares` it needs no field, and without `weighted` every w is 1.
template <Isa>
SumKernel sum_kernel(bool squares, bool weighted);

}  // namespace sparsepic
