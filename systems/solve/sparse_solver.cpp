#include "systems/solve/sparse_solver.hpp"

#include <fmt/format.h>

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCholesky>
#include <memory>

#include "engine/api/errors.hpp"

namespace sparsepic {
namespace {

using Matrix = Eigen::SparseMatrix<double>;

Matrix assemble(const SparseMatrix& given) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(given.entries.size());
  for (const auto& [row, column, value] : given.entries) triplets.emplace_back(row, column, value);
  Matrix matrix(given.size, given.size);
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  return matrix;
}

// The matrix is scaled to a unit diagonal, so that the residual measures the error of the field.
struct ScaledIteration {
  Matrix matrix;
  Eigen::VectorXd scale;
  Eigen::ConjugateGradient<Matrix, Eigen::Lower | Eigen::Upper, Eigen::IdentityPreconditioner> solver;
};

}  // namespace

SparseSolver make_cholesky(const SparseMatrix& matrix) {
  const auto factors = std::make_shared<Eigen::SimplicialLDLT<Matrix>>(assemble(matrix));
  if (factors->info() != Eigen::Success) throw RunError("the Cholesky factorisation failed");
  return [factors](std::span<double> values) {
    Eigen::Map<Eigen::VectorXd> vector(values.data(), std::ssize(values));
    vector = factors->solve(vector).eval();
  };
}

SparseSolver make_conjugate_gradients(const SparseMatrix& matrix, double tolerance, int max_iterations) {
  const auto iteration = std::make_shared<ScaledIteration>();
  iteration->matrix = assemble(matrix);
  iteration->scale = iteration->matrix.diagonal().cwiseSqrt().cwiseInverse();
  for (int column = 0; column < matrix.size; ++column)
    for (Matrix::InnerIterator entry(iteration->matrix, column); entry; ++entry)
      entry.valueRef() *= iteration->scale[entry.row()] * iteration->scale[column];
  iteration->solver.setTolerance(tolerance).setMaxIterations(max_iterations).compute(iteration->matrix);

  return [iteration](std::span<double> values) {
    Eigen::Map<Eigen::VectorXd> vector(values.data(), std::ssize(values));
    Eigen::VectorXd load = vector.cwiseProduct(iteration->scale);
    const double size = load.lpNorm<Eigen::Infinity>();  // so that squares neither overflow nor vanish
    if (size == 0) return;
    load /= size;
    const auto& solver = iteration->solver;
    const Eigen::VectorXd solution = solver.solve(load);
    if (solver.info() != Eigen::Success)
      throw RunError(fmt::format(
          "the solve did not converge: the residual is {:.1e} after {} iterations, and the tolerance {:.1e}; "
          "raise systems.solve.max_iterations, or use solve = \"cholesky\"",
          solver.error(), solver.iterations(), solver.tolerance()));
    vector = size * solution.cwiseProduct(iteration->scale);
  };
}

}  // namespace sparsepic
