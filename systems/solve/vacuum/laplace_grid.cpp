#include "systems/solve/vacuum/laplace_grid.hpp"

#include <cmath>

#include "systems/shared/splines/field_source.hpp"

namespace sparsepic {

LaplaceGrid::LaplaceGrid(const Mesh& mesh, const Grid& own_grid, bool fourth_order)
    : grid(own_grid),
      mesh_(mesh),
      fourth_order_(fourth_order),
      vertices_(extent_of(vertices_of(grid))),
      transform_(vertices_of(grid), mesh.boundary, mesh.dimension),
      inverse_(entry_count(transform_.waves())) {
  std::array<std::vector<double>, 3> curvatures;
  for (int axis = 0; axis < mesh.dimension; ++axis) {
    axes_.push_back({cell_width(mesh, grid, axis), first_difference(grid, axis),
                     second_difference(grid, axis), spline_fit(grid, mesh.boundary, axis, 0),
                     spline_fit(grid, mesh.boundary, axis, 1)});
    for (const double angle : wave_angles(transform_.folding.axes[axis]))
      curvatures[axis].push_back(std::pow(2 * std::sin(angle), 2));
  }
  for_each_entry(transform_.waves(), [&](std::size_t entry, const Extent& k) {
    double symbol = 0;
    for (int a = 0; a < mesh.dimension; ++a) {
      symbol += curvatures[a][k[a]] / (axes_[a].width * axes_[a].width);
      for (int b = 0; b < a; ++b) symbol -= cross_weight(a, b) * curvatures[a][k[a]] * curvatures[b][k[b]];
    }
    inverse_[entry] = 1 / (symbol * static_cast<double>(cell_count(grid.levels)));
  });
}

// Of the product of two axes' second differences, which cancels the leading error for a harmonic function.
double LaplaceGrid::cross_weight(int a, int b) const {
  return fourth_order_ ? (std::pow(axes_[a].width, -2) + std::pow(axes_[b].width, -2)) / 12 : 0;
}

NodeTable LaplaceGrid::laplacian(const NodeTable& values) const {
  NodeTable sum{vertices_};
  for (int a = 0; a < mesh_.dimension; ++a) {
    const NodeTable curvature = axes_[a].second(values);
    sum.add(1 / (axes_[a].width * axes_[a].width), curvature);
    for (int b = 0; b < a && fourth_order_; ++b) sum.add(cross_weight(a, b), axes_[b].second(curvature));
  }
  return sum;
}

std::vector<Extent> LaplaceGrid::vertices_on(int wall) const {
  Extent face = vertices_;
  face[wall / 2] = 1;
  std::vector<Extent> found(entry_count(face));
  for_each_entry(face, [&](std::size_t entry, Extent vertex) {
    if (wall % 2 == 1) vertex[wall / 2] = vertices_[wall / 2] - 1;
    found[entry] = vertex;
  });
  return found;
}

std::vector<Point> LaplaceGrid::places_on(int wall) const {
  std::vector<Point> places;
  for (const Extent& vertex : vertices_on(wall)) {
    Point& place = places.emplace_back();
    for (int axis = 0; axis < mesh_.dimension; ++axis)
      place[axis] = mesh_.along(axis, grid.levels[axis]).coordinate(static_cast<double>(vertex[axis]));
  }
  return places;
}

// What the vertex lies on along one axis. Away from the walls, that is `periodic`.
Boundary LaplaceGrid::wall_at(const Extent& vertex, int axis) const {
  if (vertex[axis] == 0) return mesh_.boundary[2 * axis];
  return vertex[axis] + 1 == vertices_[axis] ? mesh_.boundary[2 * axis + 1] : Boundary::periodic;
}

// The weight of the trapezoidal rule.
double LaplaceGrid::share(const Extent& vertex, int except_axis) const {
  double product = 1;
  for (int axis = 0; axis < mesh_.dimension; ++axis)
    if (axis != except_axis && wall_at(vertex, axis) != Boundary::periodic) product /= 2;
  return product;
}

double LaplaceGrid::mean_on(int wall, std::span<const double> values) const {
  double sum = 0, area = 0;
  for (const double* value = values.data(); const Extent& vertex : vertices_on(wall)) {
    sum += share(vertex, wall / 2) * *value++;
    area += share(vertex, wall / 2);
  }
  return sum / area;
}

// The given values alone have a Laplacian beside the wall, which the free vertices must cancel.
NodeTable LaplaceGrid::solve(int wall, std::span<const double> potentials) {
  NodeTable given{vertices_};
  const double* potential = potentials.data();
  for (const Extent& vertex : vertices_on(wall)) {
    int conductors = 0;  // where several meet, the vertex takes their mean
    for (int axis = 0; axis < mesh_.dimension; ++axis)
      conductors += wall_at(vertex, axis) == Boundary::conductor ? 1 : 0;
    given.values[entry_at(vertices_, vertex)] = *potential++ / conductors;
  }
  NodeTable solution = laplacian(given);
  double* const values = solution.values.data();
  for_each_entry(vertices_,
                 [&](std::size_t entry, const Extent& vertex) { values[entry] *= share(vertex, -1); });
  transform_.forward(values, values);
  for (std::size_t wave = 0; wave < inverse_.size(); ++wave) values[wave] *= inverse_[wave];
  transform_.backward(values, values);
  solution.add(1, given);
  return solution;
}

NodeTable LaplaceGrid::fit(NodeTable values, int slope_axis) const {
  for (int axis = 0; axis < mesh_.dimension; ++axis) {
    if (axis == slope_axis)
      values = axes_[axis].slope_fit(values);
    else if (grid.degree > 1)  // at degree 1, the vertices' values are the coefficients
      values = axes_[axis].value_fit(values);
  }
  return values;
}

NodeTable LaplaceGrid::field(const NodeTable& solution, int axis) const {
  NodeTable slope = fit(solution, axis);
  for (double& value : slope.values) value /= -axes_[axis].width;
  return slope;
}

double LaplaceGrid::field_product(const NodeTable& a, const NodeTable& b) const {
  double total = 0;
  for (int axis = 0; axis < mesh_.dimension; ++axis) {
    const NodeTable rise_a = axes_[axis].first(a), rise_b = axes_[axis].first(b);
    double sum = 0;
    for (std::size_t x = 0; x < rise_a.extent[0]; ++x)
      for_each_in_slice(rise_a.extent, x, [&](std::size_t edge, const Extent& start) {
        sum += share(start, axis) * rise_a.values[edge] * rise_b.values[edge];
      });
    total += sum / (axes_[axis].width * axes_[axis].width);
  }
  return total * mesh_.cell_volume(grid);
}

}  // namespace sparsepic
