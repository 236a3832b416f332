#pragma once

#include "engine/api/isa.hpp"
#include "systems/numerics/locator.hpp"

namespace sparsepic {

struct L2pArguments {
  const Locator& leaf;
  const double* locals;
  ReadAxes position;
  WriteAxes field;
  std::size_t rows;

  std::span<const double* const> upcoming;
};

// Evaluates each particle's box polynomial.
using L2pKernel = void (*)(const L2pArguments&);

// With `add`, it adds to the field in place of setting it.
template <Isa>
L2pKernel l2p_kernel(int dimension, int degree, bool add);

}  // namespace sparsepic
