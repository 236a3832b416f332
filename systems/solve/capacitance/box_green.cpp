#include "systems/solve/capacitance/box_green.hpp"

#include <cstdlib>

namespace sparsepic {

BoxGreen::BoxGreen(const Lattice& lattice, const Boundaries& boundary) {
  std::array<double, 3> capacitance{};
  for (int axis = 0; axis < 3; ++axis) {
    const AxisWaves& waves = axes_.emplace_back(lattice.grid, boundary, axis);
    distances_[axis] = waves.images.cells + (waves.images.is_periodic() ? 0 : 1);
    capacitance[axis] = lattice.inner_capacitance(axis);
  }
  table_.resize(entry_count(distances_));
  for_each_entry({axes_[0].count, axes_[1].count, axes_[2].count},
                 [&](std::size_t /*entry*/, const Extent& k) {
                   double stiffness = 0;
                   for (int axis = 0; axis < 3; ++axis)
                     stiffness += capacitance[axis] * axes_[axis].curvatures[k[axis]];
                   table_[entry_at(distances_, k)] = stiffness > 0 ? 1 / stiffness : 0;
                 });
  // A wave's product at two nodes is a cosine of their distance, and between walls one more of their sum.
  for (int axis = 0; axis < lattice.mesh.dimension; ++axis) {
    const AxisWaves& waves = axes_[axis];
    std::vector<double> squares = waves.heights;
    for (double& square : squares) square *= waves.images.is_periodic() ? square : square / 2;
    const LineTransform sum(waves.period, 1, 0, {waves.first_frequency(), squares},
                            {0, std::vector<double>(distances_[axis], 1)});
    const std::size_t stride = stride_along(distances_, axis);
    const auto start = [&](std::size_t line) {
      return line / stride * stride * distances_[axis] + line % stride;
    };
    sum(table_.size() / distances_[axis], {table_.data(), stride, start}, {table_.data(), stride, start});
  }
}

double BoxGreen::operator()(const NodeIndex& a, const NodeIndex& b) const {
  std::array<std::array<std::size_t, 2>, 3> distances{};
  std::array<double, 3> image_signs{};
  for (int axis = 0; axis < 3; ++axis) {
    const AxisWaves& waves = axes_[axis];
    distances[axis][0] = std::abs(a[axis] - b[axis]);
    if (waves.images.is_periodic()) continue;
    const auto via_low = static_cast<std::size_t>(
        a[axis] + b[axis] + 2 * (waves.first_place - static_cast<double>(waves.images.first_free)));
    const bool is_low = 2 * via_low <= waves.period;
    distances[axis][1] = is_low ? via_low : waves.period - via_low;
    image_signs[axis] = (is_low ? waves.images.low : waves.images.high) == Boundary::conductor ? -1 : 1;
  }
  const auto along_z = [&](std::size_t x, std::size_t y) {
    const double* const line = &table_[entry_at(distances_, {x, y, 0})];
    return line[distances[2][0]] + image_signs[2] * line[distances[2][1]];
  };
  const auto along_y = [&](std::size_t x) {
    return along_z(x, distances[1][0]) + image_signs[1] * along_z(x, distances[1][1]);
  };
  return along_y(distances[0][0]) + image_signs[0] * along_y(distances[0][1]);
}

}  // namespace sparsepic
