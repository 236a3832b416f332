#pragma once

#include "engine/api/isa.hpp"
#include "systems/shared/chunks/locator.hpp"

namespace sparsepic {

// The largest square of a speed.
using FastestKernel = double (*)(const ReadAxes& velocity, std::size_t rows);

template <Isa>
FastestKernel fastest_kernel();

}  // namespace sparsepic
