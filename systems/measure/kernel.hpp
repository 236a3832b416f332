#pragma once

#include <cstddef>

#include "engine/isa.hpp"

namespace sparsepic {

struct AxisSums {
  double velocity = 0;  // of w v
  double square = 0;    // of w (v + half_kick E)^2
};

// Without a `field`, it leaves out the squares.
using SumKernel = AxisSums (*)(const double* velocity, const double* field, const double* weight,
                               double half_kick, std::size_t rows);

template <Isa>
SumKernel sum_kernel();

}  // namespace sparsepic
