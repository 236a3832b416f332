#include "systems/project/overlaps.hpp"

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <cmath>

#include "engine/api/parallel.hpp"
#include "systems/shared/splines/splines.hpp"

namespace sparsepic {
namespace {

using Matrix = Eigen::SparseMatrix<double>;

Matrix overlap_matrix(const NodeLine& line, int degree) {
  const AxisMatrix splines = spline_matrix(degree);
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0; i <= degree; ++i)
    for (int j = 0; j <= degree; ++j) {
      double integral = 0;
      for (int a = 0; a <= degree; ++a)
        for (int b = 0; b <= degree; ++b) integral += splines[i][a] * splines[j][b] / (a + b + 1);
      for (std::size_t cell = 0; cell < line.cells; ++cell)
        entries.emplace_back(line.node(cell, i), line.node(cell, j),
                             integral / static_cast<double>(line.cells));
    }
  const auto size = static_cast<Eigen::Index>(line.nodes);
  Matrix matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

}  // namespace

// The matrix is L D L^T. Its inverse undoes the same steps, from the last to the first.
Overlaps::Overlaps(const NodeLine& line, int degree) : line_(line) {
  constexpr double negligible = 1e-20;  // the rows that close a period die away, and would underflow
  const Eigen::SimplicialLDLT<Matrix, Eigen::Lower, Eigen::NaturalOrdering<int>> factors(
      overlap_matrix(line, degree));
  const Eigen::VectorXd diagonal = factors.vectorD();
  std::vector<Step> lower;
  for (std::uint32_t node = 0; node < line.nodes; ++node) {
    for (Matrix::InnerIterator entry(factors.matrixL().nestedExpression(), node); entry; ++entry) {
      if (std::abs(entry.value()) < negligible) continue;
      const auto later = static_cast<std::uint32_t>(entry.row());
      to_loads_.push_back({node, later, entry.value()});
      lower.push_back({later, node, entry.value()});
    }
    to_loads_.push_back({node, node, diagonal[node]});
  }
  to_loads_.insert(to_loads_.end(), lower.rbegin(), lower.rend());
  to_coefficients_.assign(to_loads_.rbegin(), to_loads_.rend());
  for (Step& step : to_coefficients_) step.factor = step.to == step.from ? 1 / step.factor : -step.factor;
}

// Each step waits for the one before, so a few lines take them together, side by side in a copy.
void Overlaps::apply(const std::vector<Step>& steps, std::span<double> table) const {
  constexpr int width = 8;
  using Row = Eigen::Array<double, width, 1>;
  const std::size_t nodes = line_.nodes, stride = line_.stride, lines = table.size() / nodes;
  const auto take_steps = [&](std::size_t first, std::size_t last) {
    std::vector<Row> rows(nodes);
    for (std::size_t group = first; group < last; ++group) {
      std::array<double*, width> starts{};
      for (int k = 0; k < width; ++k) {
        const std::size_t line = std::min(group * width + k, lines - 1);
        starts[k] = &table[line / stride * stride * nodes + line % stride];
      }
      for (std::size_t node = 0; node < nodes; ++node)
        for (int k = 0; k < width; ++k) rows[node][k] = starts[k][node * stride];
      for (const Step step : steps) {
        if (step.to == step.from)
          rows[step.to] *= step.factor;
        else
          rows[step.to] += step.factor * rows[step.from];
      }
      for (std::size_t node = 0; node < nodes; ++node)
        for (int k = 0; k < width; ++k) starts[k][node * stride] = rows[node][k];
    }
  };
  parallel_ranges((lines + width - 1) / width, static_cast<double>(5 * steps.size()), take_steps);
}

}  // namespace sparsepic
