#include "systems/solve/line_solver.hpp"

#include <cmath>

#include "systems/shared/splines/field_source.hpp"

namespace sparsepic {
namespace {

int finest_axis_with_conductor(const Mesh& mesh, const Grid& grid) {
  int axis = -1;
  for (int wall = 0; wall < wall_count; ++wall)
    if (mesh.boundary[wall] == Boundary::conductor && (axis < 0 || grid.levels[wall / 2] > grid.levels[axis]))
      axis = wall / 2;
  return axis;
}

}  // namespace

LineSolver::LineSolver(const Mesh& mesh, const Grid& grid)
    : axis_(finest_axis_with_conductor(mesh, grid)),
      transform_(grid, mesh.boundary, mesh.dimension, axis_),
      charge_factor_(cell_width(mesh, grid, axis_) * mesh.length[axis_] /
                     (mesh.volume() * mesh.permittivity)),
      rows_(transform_.waves()[axis_]),
      inverse_pivots_(entry_count(transform_.waves())),
      values_(inverse_pivots_.size()) {
  const AxisImages& images = transform_.folding.axes[axis_];
  for (std::size_t node = 0; node < rows_.size(); ++node)
    for (const int step : {-1, 1}) {
      const Image image = images.of(static_cast<std::int64_t>(images.first_free + node) + step);
      rows_[node].leak += 1 - image.sign;
      if (image.free_node != node)
        (image.free_node < node ? rows_[node].below : rows_[node].above) += image.sign;
    }

  std::array<std::vector<double>, 3> curvatures;
  for (int axis = 0; axis < 3; ++axis) {
    const double ratio = axis == axis_ ? 0 : cell_width(mesh, grid, axis_) / cell_width(mesh, grid, axis);
    for (const double angle : wave_angles(transform_.folding.axes[axis]))
      curvatures[axis].push_back(std::pow(2 * std::sin(angle) * ratio, 2));
  }
  // A pivot is built up from what its row leaks, with no subtraction, so that a long line loses no digits.
  const std::size_t stride = stride_along(transform_.waves(), axis_);
  std::vector<double>& leaks = values_;
  for (std::size_t entry = 0; entry < leaks.size(); ++entry) {
    const Extent k = index_at(transform_.waves(), entry);
    const Row& row = rows_[k[axis_]];
    leaks[entry] = row.leak + curvatures[0][k[0]] + curvatures[1][k[1]] + curvatures[2][k[2]];
    if (k[axis_] > 0) leaks[entry] += row.below * leaks[entry - stride] * inverse_pivots_[entry - stride];
    inverse_pivots_[entry] = 1 / (leaks[entry] + row.above);
  }
}

void LineSolver::solve(const double* charge) {
  if (values_.empty()) return;
  transform_.forward(charge, values_.data());
  const std::size_t stride = stride_along(transform_.waves(), axis_), length = rows_.size() * stride;
  const double factor = charge_factor_;
  parallel_each(values_.size() / length, 4 * static_cast<double>(length), [&](std::size_t block) {
    double* const values = &values_[block * length];
    const double* const inverse = &inverse_pivots_[block * length];
    if (stride == 1) {  // the running value can stay in a register
      double last = 0;
      for (std::size_t node = 0; node < length; ++node)
        values[node] = last =
            factor * inverse[node] * values[node] + rows_[node].below * inverse[node] * last;
      for (std::size_t node = length - 1; node-- > 0;)
        last = values[node] += rows_[node].above * inverse[node] * last;
      return;
    }
    for (std::size_t i = 0; i < stride; ++i) values[i] *= factor * inverse[i];
    for (std::size_t node = 1; node < rows_.size(); ++node)
      for (std::size_t i = node * stride; i < (node + 1) * stride; ++i)
        values[i] = factor * inverse[i] * values[i] + rows_[node].below * inverse[i] * values[i - stride];
    for (std::size_t node = rows_.size() - 1; node-- > 0;)
      for (std::size_t i = node * stride; i < (node + 1) * stride; ++i)
        values[i] += rows_[node].above * inverse[i] * values[i + stride];
  });
}

}  // namespace sparsepic
