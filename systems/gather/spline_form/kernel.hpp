#pragma once

#include "engine/api/isa.hpp"
#include "systems/shared/chunks/locator.hpp"

namespace sparsepic {

// Axes go by their place in the table's layout.
struct GatherArguments {
  const Locator& level;
  const double* nodes;
  std::array<double, 3> slope_factor;  // from the slope per cell to the field
  ReadAxes position;
  WriteAxes field;
  std::size_t rows;
  bool add;  // to the field, in place of setting it

  std::span<const double* const> upcoming;
};

using GatherKernel = void (*)(const GatherArguments&);

// A node holds the field's components, or with `slope` the potential.
template <Isa>
GatherKernel gather_kernel(int dimension, int degree, bool slope);

}  // namespace sparsepic
