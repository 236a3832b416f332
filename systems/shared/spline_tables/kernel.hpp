#pragma once

#include <cstdint>

#include "engine/api/isa.hpp"
#include "systems/shared/chunks/locator.hpp"

namespace sparsepic {

// While loads are summed, each cell has four whole numbers: the loads of its own nodes along the *inner*
// axes, which are the fastest one or two. Along the other axes, neighbours share their nodes. So a particle
// adds to aligned vectors that no other cell's overlap, and the table stays small at any degree.
constexpr std::size_t cell_width_in_sum = 4;
constexpr int inner_axes(int dimension, int degree) { return degree == 1 && dimension > 1 ? 2 : 1; }

// No particle's amount may exceed this many quanta.
constexpr double max_quanta = 0x1p50;

struct SpreadArguments {
  const Locator& level;
  std::int64_t* sums;
  ReadAxes position;     // by place
  const double* amount;  // null if all are 1
  double to_quanta;
  std::size_t rows;

  std::span<const double* const> upcoming;
};

// Shares each particle's amount among the nodes around it.
using SpreadKernel = void (*)(const SpreadArguments&);

template <Isa>
SpreadKernel spread_kernel(int dimension, int degree);

}  // namespace sparsepic
