#pragma once

#include <vector>

#include "systems/shared/spline_tables/layout.hpp"
#include "systems/shared/spline_tables/sweep/kernel.hpp"

namespace sparsepic {

// One edge of the tree of layers, for tables of nodes. A coarse B-spline is a sum of fine ones, so both
// directions are exact.
class Refinement {
 public:
  Refinement(const Mesh& mesh, int coarse_layer, Isa isa);

  // L2L: sets the finer table to the same function as the coarse one, or adds that. A node has `width`
  // numbers.
  void refine(const double* coarse, double* fine, std::size_t width, bool add) const;
  // M2M, which is its transpose: sets the coarse table's loads from the finer one's.
  void coarsen(const double* fine, double* coarse) const;

 private:
  using Weights = std::array<double, max_degree + 1>;

  template <class Work>
  void for_each_line(std::size_t width, const Work& work) const;

  int degree_;
  SweepKernels kernels_;
  std::size_t outer_, inner_;     // the nodes of the slower axes, and of the faster ones
  std::size_t cells_, children_;  // along the axis: the coarse cells, and the fine ones in each
  std::vector<Weights> weights_;
};

}  // namespace sparsepic
