#pragma once

#include <array>
#include <cstddef>

#include "engine/api/isa.hpp"
#include "systems/shared/splines/splines.hpp"

namespace sparsepic {

// A coarse line of nodes and the fine one that it merges. Each node is a run of `length` numbers, `stride`
// apart.
struct LinePair {
  // The shares of a coarse cell's nodes in its k-th fine node. Only the last cell uses more than `children`.
  const std::array<double, max_degree + 1>* weights;
  std::size_t cells, children;  // the coarse cells, and the fine ones in each
  std::size_t stride, length;
};

struct SweepKernels {
  void (*refine)(const LinePair& lines, const double* coarse, double* fine, bool add);
  void (*coarsen)(const LinePair& lines, const double* fine, double* coarse);  // adds
};

template <Isa>
SweepKernels sweep_kernels(int degree);

}  // namespace sparsepic
