#pragma once

#include <functional>
#include <span>
#include <vector>

namespace sparsepic {

// A symmetric positive definite matrix, by the entries of both triangles. Repeated entries add up.
struct SparseMatrix {
  struct Entry {
    int row, column;
    double value;
  };
  int size = 0;
  std::vector<Entry> entries;
};

// Replaces a right-hand side with the solution.
using SparseSolver = std::function<void(std::span<double>)>;

SparseSolver make_cholesky(const SparseMatrix& matrix);

// Preconditioned with the diagonal. It starts from zero, so a solution depends on nothing earlier. Throws a
// RunError if the relative residual stays above `tolerance`.
SparseSolver make_conjugate_gradients(const SparseMatrix& matrix, double tolerance, int max_iterations);

}  // namespace sparsepic
