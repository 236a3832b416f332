// A dense system of equations, one for each node of some surfaces, that is solved again and again.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "systems/shared/surfaces/solids.hpp"
#include "systems/solve/capacitance/kernel.hpp"

namespace sparsepic {

struct DenseSystem {
  std::vector<Place> places;  // of the unknowns; near ones are coupled most strongly
  // The equations of some unknowns among themselves, row by row. It is called from many threads at once.
  std::function<std::vector<double>(std::span<const int> unknowns)> block;
  std::function<void(const double* unknowns, double* product)> multiply;
  BoxKernels kernels;
};

struct IterationLimits {
  double tolerance = 1e-9;  // of the residual, relative to the right-hand side
  int max_iterations = 200;
};

// Replaces a right-hand side with the solution.
using DenseSolver = std::function<void(std::span<double>)>;

DenseSolver factorise_dense(const DenseSystem& system);
// It starts from zero, so a solution depends on nothing earlier. Throws a RunError if it does not converge.
DenseSolver iterate_dense(const DenseSystem& system, const IterationLimits& limits);

}  // namespace sparsepic
