// B-splines with knots on the cell edges, and the small matrices that relate them to monomials.
#pragma once

#include <array>

#include "systems/shared/simd/dispatch.hpp"

namespace sparsepic {

constexpr int max_degree = 3;
using AxisMatrix = std::array<std::array<double, max_degree + 1>, max_degree + 1>;

constexpr double polynomial_at(const std::array<double, max_degree + 1>& coefficients, double x) {
  double value = 0;
  for (int a = max_degree; a >= 0; --a) value = value * x + coefficients[a];
  return value;
}

// Nodes sit this far past the cell edges, in cells.
constexpr double node_offset(int degree) { return degree % 2 == 0 ? 0.5 : 0; }

// [i][a]: the coefficient of xi^a in the weight of the i-th node that a cell meets.
constexpr AxisMatrix spline_matrix(int degree) {
  AxisMatrix weights{};
  weights[0][0] = 1;
  for (int p = 1; p <= degree; ++p) {  // de Boor's recurrence, on polynomials
    AxisMatrix next{};
    for (int i = 0; i < p; ++i)
      for (int a = 0; a < p; ++a) {
        next[i][a] += weights[i][a] * (i + 1) / p;
        next[i][a + 1] -= weights[i][a] / p;
        next[i + 1][a] += weights[i][a] * (p - 1 - i) / p;
        next[i + 1][a + 1] += weights[i][a] / p;
      }
    weights = next;
  }
  return weights;
}

// The same for the weights' derivatives in xi.
constexpr AxisMatrix slope_matrix(int degree) {
  const AxisMatrix weights = spline_matrix(degree);
  AxisMatrix slopes{};
  for (int i = 0; i <= degree; ++i)
    for (int a = 1; a <= degree; ++a) slopes[i][a - 1] = a * weights[i][a];
  return slopes;
}

// [a][b]: the coefficient of xi^b in (start + width * xi)^a, which is a parent's monomial seen from a child.
constexpr AxisMatrix shift_matrix(int degree, double start, double width) {
  AxisMatrix shift{};
  shift[0][0] = 1;
  for (int a = 1; a <= degree; ++a)
    for (int b = 0; b < a; ++b) {
      shift[a][b] += start * shift[a - 1][b];
      shift[a][b + 1] += width * shift[a - 1][b];
    }
  return shift;
}

constexpr AxisMatrix transposed(const AxisMatrix& matrix, double factor = 1) {
  AxisMatrix result{};
  for (int i = 0; i <= max_degree; ++i)
    for (int j = 0; j <= max_degree; ++j) result[j][i] = factor * matrix[i][j];
  return result;
}

// A box's numbers, one for each choice of 0..Degree on each axis, with x running fastest.
template <int Dim, int Degree>
using Tensor = std::array<double, power(Degree + 1, Dim)>;

// Applies a matrix along one axis.
template <int Degree, int Axis, std::size_t Size>
std::array<double, Size> apply_along(const AxisMatrix& matrix, const std::array<double, Size>& in) {
  constexpr int stride = power(Degree + 1, Axis);
  std::array<double, Size> out;
  for (std::size_t outer = 0; outer < Size; outer += stride * (Degree + 1))
    for (int i = 0; i <= Degree; ++i)
      for (int inner = 0; inner < stride; ++inner) {
        double sum = matrix[i][0] * in[outer + inner];
        for (int j = 1; j <= Degree; ++j) sum += matrix[i][j] * in[outer + j * stride + inner];
        out[outer + i * stride + inner] = sum;
      }
  return out;
}

// Applies one matrix along each axis.
template <int Dim, int Degree>
Tensor<Dim, Degree> apply_on_all_axes(const std::array<AxisMatrix, 3>& matrices,
                                      const Tensor<Dim, Degree>& in) {
  Tensor<Dim, Degree> out = apply_along<Degree, 0>(matrices[0], in);
  if constexpr (Dim > 1) out = apply_along<Degree, 1>(matrices[1], out);
  if constexpr (Dim > 2) out = apply_along<Degree, 2>(matrices[2], out);
  return out;
}

}  // namespace sparsepic
