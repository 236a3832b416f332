#pragma once

#include <vector>

#include "systems/shared/bases/wave_transform.hpp"

namespace sparsepic {

// The finite-difference potential of a grid with a conductor: waves along the other axes, and elimination
// along the finest axis that has one. That spares the dearest sine transform, and in 1D the only one.
class LineSolver {
 public:
  LineSolver(const Mesh& mesh, const Grid& grid);

  void solve(const double* charge);
  void potential(double* values) { transform_.backward(values_.data(), values); }

 private:
  // Minus the second difference at one free node.
  struct Row {
    double below = 0, above = 0;  // the weights of its neighbours
    double leak = 0;              // and of what it loses to a conductor
  };

  int axis_;
  WaveTransform transform_;
  double charge_factor_;
  std::vector<Row> rows_;
  std::vector<double> inverse_pivots_, values_;
};

}  // namespace sparsepic
