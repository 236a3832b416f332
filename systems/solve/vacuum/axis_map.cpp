#include "systems/solve/vacuum/axis_map.hpp"

#include <algorithm>
#include <cmath>

#include "systems/shared/splines/splines.hpp"

namespace sparsepic {
namespace {

constexpr int max_fit_points = max_degree + 2;
using FitPolynomial = std::array<double, max_fit_points>;

// The derivatives at 0 of the polynomial that is 1 at the `own` of the points first, first + 1, ..., and 0 at
// the others.
FitPolynomial lagrange_derivatives(double first, int points, int own) {
  FitPolynomial derivatives{1};
  for (int other = 0; other < points; ++other)
    for (int order = points - 1; order >= 0 && other != own; --order)
      derivatives[order] =
          ((order > 0 ? order * derivatives[order - 1] : 0) - (first + other) * derivatives[order]) /
          (own - other);
  return derivatives;
}

}  // namespace

void NodeTable::add(double factor, const NodeTable& other) {
  for (std::size_t entry = 0; entry < values.size(); ++entry) values[entry] += factor * other.values[entry];
}

NodeTable AxisMap::operator()(const NodeTable& table) const {
  Extent extent = table.extent;
  extent[axis] = size;
  NodeTable result{extent};
  const std::size_t stride = stride_along(extent, axis), lines = result.values.size() / (size * stride);
  parallel_each(lines, static_cast<double>(entries.size() * stride), [&](std::size_t line) {
    const double* const source = &table.values[line * table.extent[axis] * stride];
    double* const target = &result.values[line * size * stride];
    for (const auto& [to, from, weight] : entries)
      for (std::size_t i = 0; i < stride; ++i) target[to * stride + i] += weight * source[from * stride + i];
  });
  return result;
}

Grid vertices_of(Grid grid) {
  grid.degree = 1;
  return grid;
}

AxisMap first_difference(const Grid& grid, int axis) {
  const NodeLine line = vertices_of(grid).line(axis);
  AxisMap map{axis, line.cells};
  for (std::size_t cell = 0; cell < line.cells; ++cell)
    map.entries.insert(map.entries.end(), {{cell, line.node(cell, 0), -1}, {cell, line.node(cell, 1), 1}});
  return map;
}

AxisMap second_difference(const Grid& grid, int axis) {
  AxisMap map{axis, vertices_of(grid).nodes(axis)};
  for (std::size_t vertex = 0; vertex < map.size; ++vertex)
    for (const int step : {-1, 0, 1})
      map.entries.push_back({vertex, grid.along(axis).folded_edge(static_cast<std::int64_t>(vertex) + step),
                             step == 0 ? -2.0 : 1.0});
  return map;
}

// Each coefficient comes from the polynomial through the nearest vertices. Those stop at a conductor, so the
// nodes past it continue the function, where an image would put a kink in its slope.
AxisMap spline_fit(const Grid& grid, const Boundaries& boundary, int axis, int derivative) {
  // The weights of the derivatives, to undo the spline's smoothing.
  constexpr FitPolynomial sharpening[max_degree] = {{1}, {1, 0, -1. / 8}, {1, 0, -1. / 6, 0, 1. / 72}};
  const AxisImages images(grid, boundary, axis);
  const auto room_past = [&](Boundary wall, Boundary opposite) -> std::int64_t {
    return wall == Boundary::conductor ? 0 : opposite == Boundary::conductor ? images.cells : max_fit_points;
  };
  const std::int64_t lowest = -room_past(images.low, images.high);
  const std::int64_t highest = images.cells + room_past(images.high, images.low);
  const int points = static_cast<int>(std::min<std::int64_t>(grid.degree + 2, highest - lowest + 1));

  AxisMap map{axis, grid.nodes(axis)};
  for (std::size_t node = 0; node < map.size; ++node) {
    const double place = grid.along(axis).node_place(grid.degree, node);
    const auto centred = static_cast<std::int64_t>(std::ceil(place - points / 2.0));
    const std::int64_t first = std::clamp(centred, lowest, highest - points + 1);
    for (int i = 0; i < points; ++i) {
      const FitPolynomial derivatives = lagrange_derivatives(static_cast<double>(first) - place, points, i);
      double weight = 0;
      for (int order = derivative; order < points; ++order)
        weight += sharpening[grid.degree - 1][order - derivative] * derivatives[order];
      map.entries.push_back({node, grid.along(axis).folded_edge(first + i), weight});
    }
  }
  return map;
}

// A spline is the binomial sum of degree + 2 that are half as wide.
AxisMap spline_refinement(const Grid& grid, int axis) {
  Grid finer = grid;
  ++finer.levels[axis];
  const NodeLine coarse = grid.line(axis), fine = finer.line(axis);
  AxisMap map{axis, fine.nodes};
  for (std::size_t last_cell = 0; last_cell < coarse.nodes; ++last_cell) {
    double weight = std::ldexp(1.0, -grid.degree);
    for (int k = 0; k <= grid.degree + 1; ++k) {
      if (const std::size_t to = fine.node(2 * last_cell - grid.degree, k); to < fine.nodes)
        map.entries.push_back({to, coarse.node(last_cell, 0), weight});
      weight = weight * (grid.degree + 1 - k) / (k + 1);
    }
  }
  return map;
}

}  // namespace sparsepic
