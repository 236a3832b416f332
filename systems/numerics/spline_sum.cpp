#include "systems/numerics/spline_sum.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/api/parallel.hpp"
#include "systems/numerics/nodal_field.hpp"
#include "systems/numerics/splines.hpp"

namespace sparsepic {
namespace {

// The nodes of one axis that reach a point, and their weights there.
struct AxisStencil {
  int size = 1;
  std::array<std::size_t, max_degree + 1> node{};
  std::array<double, max_degree + 1> weight{1};

  AxisStencil(const SplineSum& sum, int axis, int level, double place) {
    if (axis >= sum.dimension) return;
    const AxisMatrix splines = axis == sum.slope_axis ? slope_matrix(sum.degree) : spline_matrix(sum.degree);
    const double cells = std::ldexp(place, level);
    const auto cell = static_cast<std::size_t>(cells);
    size = sum.degree + 1;
    for (int i = 0; i < size; ++i) {
      node[i] = (cell + i - nodes_behind(sum.degree)) & ((std::size_t{1} << level) - 1);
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

AxisStencils stencils_along(const SplineSum& sum, int axis, int level) {
  AxisStencils by_level;
  const int points = axis < sum.dimension ? 1 << level : 1;
  for (const SplineSum::Term& term : sum.terms) {
    std::vector<AxisStencil>& stencils = by_level[term.levels[axis]];
    for (auto j = std::ssize(stencils); j < points; ++j)
      stencils.emplace_back(sum, axis, term.levels[axis], static_cast<double>(j) / points);
  }
  return by_level;
}

}  // namespace

// One axis at a time. Terms with the same level in y share that last and largest stage.
void SplineSum::sample(int level, std::size_t first_x, std::span<double> out) const {
  const std::size_t side = std::size_t{1} << level, depth = dimension == 3 ? side : 1;
  const AxisStencils along_y = stencils_along(*this, 1, level), along_z = stencils_along(*this, 2, level);
  parallel_each(out.size() / (side * depth), static_cast<double>(10 * side * depth), [&](std::size_t slice) {
    const double x = static_cast<double>(first_x + slice) / static_cast<double>(side);
    double* const result = out.data() + slice * side * depth;
    std::fill_n(result, side * depth, 0.0);
    std::vector<double> at_x, at_z;
    for (const auto& [y_level, y_stencils] : along_y) {
      const std::size_t rows = std::size_t{1} << y_level;
      at_z.assign(rows * depth, 0);
      for (const Term& term : terms) {
        if (term.levels[1] != y_level) continue;
        at_x.assign(rows << term.levels[2], 0);
        AxisStencil(*this, 0, term.levels[0], x).add_rows(term.values, at_x.size(), term.factor, at_x.data());
        const std::vector<AxisStencil>& z_stencils = along_z.at(term.levels[2]);
        for (std::size_t y = 0; y < rows; ++y)
          for (std::size_t z = 0; z < depth; ++z)
            z_stencils[z].add_rows(&at_x[y << term.levels[2]], 1, 1, &at_z[y * depth + z]);
      }
      for (std::size_t y = 0; y < side; ++y)
        y_stencils[y].add_rows(at_z.data(), depth, 1, result + y * depth);
    }
  });
}

std::vector<double> SplineSum::sample(int level) const {
  std::vector<double> values(std::size_t{1} << (level * dimension));
  sample(level, 0, values);
  return values;
}

double SplineSum::value_at(const std::array<double, 3>& place) const {
  double sum = 0;
  for (const Term& term : terms) {
    const Levels& levels = term.levels;
    const AxisStencil x(*this, 0, levels[0], place[0]), y(*this, 1, levels[1], place[1]),
        z(*this, 2, levels[2], place[2]);
    for (int i = 0; i < x.size; ++i)
      for (int j = 0; j < y.size; ++j)
        z.add_rows(term.values + ((x.node[i] << levels[1] | y.node[j]) << levels[2]), 1,
                   term.factor * x.weight[i] * y.weight[j], &sum);
  }
  return sum;
}

SplineSum potential_sum(const Context& context) {
  const Mesh& mesh = context.mesh();
  SplineSum sum{mesh.dimension, mesh.degree};
  for (int g = 0; g < mesh.grid_count(); ++g)
    sum.terms.push_back(
        {mesh.grids[g].levels, context.read(components::potential, g).data(), mesh.grids[g].coefficient});
  return sum;
}

SplineSum field_sum(const Context& context, int axis) {
  const Mesh& mesh = context.mesh();
  SplineSum sum{mesh.dimension, mesh.degree, uses_slope(mesh) ? axis : -1};
  for (int g = 0; g < mesh.grid_count(); ++g) {
    const Grid& grid = mesh.grids[g];
    const double* source = context.read(field_source(mesh), g).data();
    sum.terms.push_back(
        {grid.levels, source + (uses_slope(mesh) ? 0 : axis * grid.nodes()), field_factor(mesh, grid, axis)});
  }
  return sum;
}

}  // namespace sparsepic
