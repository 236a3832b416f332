#include "systems/shared/splines/spline_sum.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/api/parallel.hpp"
#include "systems/shared/splines/field_source.hpp"
#include "systems/shared/splines/splines.hpp"

namespace sparsepic {
namespace {

MeshAxis along(const SplineSum& sum, int axis, int level) {
  return sum.grid({level, level, level}).along(axis);
}

AxisMatrix shapes_along(const SplineSum& sum, int axis) {
  return axis == sum.slope_axis ? slope_matrix(sum.degree) : spline_matrix(sum.degree);
}

// The mean over the domain of each node's shape along one axis.
std::vector<double> shape_means(const SplineSum& sum, int axis, const NodeLine& line) {
  const auto cells = static_cast<double>(line.cells);
  std::vector<double> means(line.nodes, sum.walled[axis] || axis == sum.slope_axis ? 0 : 1 / cells);
  if (!sum.walled[axis]) return means;
  const AxisMatrix shapes = shapes_along(sum, axis);
  for (std::size_t cell = 0; cell < line.cells; ++cell)
    for (int i = 0; i <= sum.degree; ++i)
      for (int a = 0; a <= sum.degree; ++a) means[line.node(cell, i)] += shapes[i][a] / (a + 1) / cells;
  return means;
}

// The nodes of one axis that reach a point, and their weights there.
struct AxisStencil {
  int size = 1;
  std::array<std::size_t, max_degree + 1> node{};
  std::array<double, max_degree + 1> weight{1};

  AxisStencil(const SplineSum& sum, int axis, int level, double place) {
    if (axis >= sum.dimension) return;
    const AxisMatrix splines = shapes_along(sum, axis);
    const NodeLine line = along(sum, axis, level).line(sum.degree);
    const double cells = place * static_cast<double>(line.cells);
    const std::size_t cell =
        std::min(static_cast<std::size_t>(cells), sum.walled[axis] ? line.cells - 1 : SIZE_MAX);
    size = sum.degree + 1;
    for (int i = 0; i < size; ++i) {
      node[i] = line.node(cell, i);
      weight[i] = polynomial_at(splines[i], cells - static_cast<double>(cell));
    }
  }

  // Adds the weighted rows of a table, each of `width` values.
  void add_rows(const double* table, std::size_t width, double factor, double* out) const {
    for (int i = 0; i < size; ++i)
      for (std::size_t k = 0; k < width; ++k) out[k] += factor * weight[i] * table[node[i] * width + k];
  }
};

// By the level of a term, the stencil of each sample point of one axis.
using AxisStencils = std::map<int, std::vector<AxisStencil>>;

AxisStencils stencils_along(const SplineSum& sum, int axis, const Levels& levels) {
  AxisStencils by_level;
  const std::size_t points = sum.points(levels)[axis];
  for (const SplineSum::Term& term : sum.terms) {
    std::vector<AxisStencil>& stencils = by_level[term.levels[axis]];
    for (std::size_t j = stencils.size(); j < points; ++j)
      stencils.emplace_back(sum, axis, term.levels[axis],
                            along(sum, axis, levels[axis]).fraction(static_cast<double>(j)));
  }
  return by_level;
}

GridValues values_in(const Context& context) {
  return
      [&context](const Array<double>& component, int grid) { return context.read(component, grid).data(); };
}

}  // namespace

SplineSum SplineSum::on(const MeshShape& mesh) {
  return {mesh.dimension, mesh.degree, -1, {}, {mesh.has_walls(0), mesh.has_walls(1), mesh.has_walls(2)}};
}

Extent SplineSum::points(const Levels& levels) const { return extent_of({levels, 1, -1, 1, walled}); }

// One axis at a time. Terms with the same level in y share that last and largest stage.
void SplineSum::sample(const Levels& levels, std::size_t first_x, std::span<double> out) const {
  const std::size_t side = points(levels)[1], depth = points(levels)[2];
  const AxisStencils along_y = stencils_along(*this, 1, levels), along_z = stencils_along(*this, 2, levels);
  parallel_each(out.size() / (side * depth), static_cast<double>(10 * side * depth), [&](std::size_t slice) {
    const double x = grid(levels).along(0).fraction(static_cast<double>(first_x + slice));
    double* const result = out.data() + slice * side * depth;
    std::fill_n(result, side * depth, 0.0);
    std::vector<double> at_x, at_z;
    for (const auto& [y_level, y_stencils] : along_y) {
      const std::size_t rows = along(*this, 1, y_level).nodes(degree);
      at_z.assign(rows * depth, 0);
      for (const Term& term : terms) {
        if (term.levels[1] != y_level) continue;
        const std::size_t columns = grid(term.levels).nodes(2);
        at_x.assign(rows * columns, 0);
        AxisStencil(*this, 0, term.levels[0], x).add_rows(term.values, at_x.size(), term.factor, at_x.data());
        const std::vector<AxisStencil>& z_stencils = along_z.at(term.levels[2]);
        for (std::size_t y = 0; y < rows; ++y)
          for (std::size_t z = 0; z < depth; ++z)
            z_stencils[z].add_rows(&at_x[y * columns], 1, 1, &at_z[y * depth + z]);
      }
      for (std::size_t y = 0; y < side; ++y)
        y_stencils[y].add_rows(at_z.data(), depth, 1, result + y * depth);
    }
  });
}

std::vector<double> SplineSum::sample(const Levels& levels) const {
  std::vector<double> values(entry_count(points(levels)));
  sample(levels, 0, values);
  return values;
}

// The axis becomes a periodic one of level 0, whose only spline is 1 everywhere.
SplineSum SplineSum::mean_along(int axis) const {
  if (axis >= dimension) return *this;
  SplineSum mean = *this;
  mean.walled[axis] = false;
  if (axis == slope_axis) mean.slope_axis = -1;
  if (axis == dimension - 1) --mean.dimension;
  const auto tables = std::make_shared<std::vector<std::vector<double>>>();
  for (Term& term : mean.terms) {
    const Grid whole = grid(term.levels);
    const NodeLine line = whole.line(axis);
    const std::vector<double> weights = shape_means(*this, axis, line);
    std::vector<double>& table = tables->emplace_back(whole.nodes() / line.nodes);
    for (std::size_t first = 0; first < table.size(); first += line.stride)
      for (const double weight : weights)
        for (std::size_t i = 0; i < line.stride; ++i) table[first + i] += weight * *term.values++;
    term.levels[axis] = 0;
    term.values = table.data();
  }
  mean.storage = tables;
  return mean;
}

std::vector<double> SplineSum::profile(int axis, int level) const {
  SplineSum mean = *this;
  for (int other = dimension - 1; other >= 0; --other)
    if (other != axis) mean = mean.mean_along(other);
  Levels levels{};
  levels[axis] = level;
  return mean.sample(levels);
}

double SplineSum::value_at(const std::array<double, 3>& place) const {
  double sum = 0;
  for (const Term& term : terms) {
    const Levels& levels = term.levels;
    const AxisStencil x(*this, 0, levels[0], place[0]), y(*this, 1, levels[1], place[1]),
        z(*this, 2, levels[2], place[2]);
    for (int i = 0; i < x.size; ++i)
      for (int j = 0; j < y.size; ++j)
        z.add_rows(term.values + entry_at(extent_of(grid(levels)), {x.node[i], y.node[j], 0}), 1,
                   term.factor * x.weight[i] * y.weight[j], &sum);
  }
  return sum;
}

SplineSum potential_sum(const Mesh& mesh, const GridValues& values) {
  SplineSum sum = SplineSum::on(mesh);
  for (int g = 0; g < mesh.grid_count(); ++g)
    sum.terms.push_back({mesh.grids[g].levels, values(components::potential, g), mesh.grids[g].coefficient});
  return sum;
}

SplineSum field_sum(const Mesh& mesh, const GridValues& values, int axis) {
  SplineSum sum = SplineSum::on(mesh);
  if (uses_slope(mesh)) sum.slope_axis = axis;
  for (int g = 0; g < mesh.grid_count(); ++g) {
    const Grid& grid = mesh.grids[g];
    const double* source = values(field_source(mesh), g);
    sum.terms.push_back(
        {grid.levels, source + (uses_slope(mesh) ? 0 : axis * grid.nodes()), field_factor(mesh, grid, axis)});
  }
  return sum;
}

SplineSum potential_sum(const Context& context) { return potential_sum(context.mesh(), values_in(context)); }

SplineSum field_sum(const Context& context, int axis) {
  return field_sum(context.mesh(), values_in(context), axis);
}

}  // namespace sparsepic
