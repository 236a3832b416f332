#pragma once

#include "engine/isa.hpp"
#include "systems/shared/locator.hpp"

namespace sparsepic {

struct L2pArguments {
  const Locator& leaf;
  const double* locals;
  ReadAxes position;
  WriteAxes field;
  std::size_t rows;
  bool accumulate;  // adds to the field, in place of setting it
  std::span<const double* const> upcoming;
};

// Evaluates each particle's box polynomial.
using L2pKernel = void (*)(const L2pArguments&);

template <Isa>
L2pKernel l2p_kernel(int dimension, int degree);

}  // namespace sparsepic
