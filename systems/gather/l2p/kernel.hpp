#pragma once

#include "engine/api/isa.hpp"
#include "systems/shared/chunks/locator.hpp"

namespace sparsepic {

// The locator counts in doubles, which is quickest, unless boxes are so large that an index could overflow.
constexpr std::size_t doubles_per_index(std::size_t box_size) { return box_size <= 8 ? 1 : box_size; }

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
