#include "systems/output/snapshots/field_at_points.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "systems/shared/splines/splines.hpp"

namespace sparsepic {
namespace {

// The nodes of one level of one axis that reach a point, and their weights there.
template <int Degree>
struct PointStencil {
  std::array<std::uint32_t, Degree + 1> node;
  std::array<double, Degree + 1> value, slope;
};

template <int Degree>
void make_stencils(const NodeLine& line, bool walled, bool with_slopes, std::span<const double> places,
                   PointStencil<Degree>* stencil) {
  constexpr AxisMatrix values = spline_matrix(Degree), slopes = slope_matrix(Degree);
  const auto at = [](const auto& coefficients, double x) {
    double sum = coefficients[Degree];
    for (int a = Degree - 1; a >= 0; --a) sum = sum * x + coefficients[a];
    return sum;
  };
  const std::int64_t last_cell = walled ? static_cast<std::int64_t>(line.cells) - 1 : INT64_MAX;
  for (const double place : places) {
    const double cells = place * static_cast<double>(line.cells);
    const std::int64_t cell = std::min(static_cast<std::int64_t>(cells), last_cell);
    for (int i = 0; i <= Degree; ++i) {
      stencil->node[i] = static_cast<std::uint32_t>(line.node(cell, i));
      stencil->value[i] = at(values[i], cells - static_cast<double>(cell));
      if (with_slopes) stencil->slope[i] = at(slopes[i], cells - static_cast<double>(cell));
    }
    ++stencil;
  }
}

// One grid's share. With `Slope`, each component is the slope of the same table along its own axis.
template <int Dim, int Degree, bool Slope>
struct GridShare {
  using Vector = std::array<double, Dim>;

  std::array<const PointStencil<Degree>*, Dim> stencils;
  std::array<std::size_t, Dim> strides;
  std::array<const double*, Dim> tables;

  template <int Axis = 0>
  [[gnu::always_inline]] void add(std::size_t point, std::size_t entry, const Vector& factor,
                                  Vector& sum) const {
    if constexpr (Axis == Dim) {
      for (int direction = 0; direction < Dim; ++direction)
        sum[direction] += factor[Slope ? direction : 0] * tables[Slope ? 0 : direction][entry];
    } else {
      const PointStencil<Degree>& stencil = stencils[Axis][point];
#pragma GCC unroll 4
      for (int i = 0; i <= Degree; ++i) {
        Vector weighted;
        for (int direction = 0; direction < Dim; ++direction)
          weighted[direction] =
              factor[direction] * (Slope && direction == Axis ? stencil.slope[i] : stencil.value[i]);
        add<Axis + 1>(point, entry + stencil.node[i] * (Axis + 1 == Dim ? 1 : strides[Axis]), weighted, sum);
      }
    }
  }
};

template <int Dim, int Degree, bool Slope>
void sum_grids(std::span<const SplineSum> components, const PointAxes& places, std::size_t count,
               PointAxes& field) {
  using Share = GridShare<Dim, Degree, Slope>;
  constexpr std::size_t level_count = 32;
  thread_local std::vector<PointStencil<Degree>> stencils(Dim * level_count * points_at_once);
  std::array<std::array<bool, level_count>, Dim> is_made{};
  std::array<typename Share::Vector, points_at_once> sums{};
  for (std::size_t term = 0; term < components[0].terms.size(); ++term) {
    const Grid grid = components[0].grid(components[0].terms[term].levels);
    Share share;
    typename Share::Vector factor;
    for (int axis = 0; axis < Dim; ++axis) {
      PointStencil<Degree>* own = &stencils[(axis * level_count + grid.levels[axis]) * points_at_once];
      if (!std::exchange(is_made[axis][grid.levels[axis]], true))
        make_stencils(grid.line(axis), grid.walled[axis], Slope, std::span(places[axis]).first(count), own);
      share.stencils[axis] = own;
      share.strides[axis] = grid.line(axis).stride;
      share.tables[axis] = components[axis].terms[term].values;
      factor[axis] = components[axis].terms[term].factor;
    }
    for (std::size_t point = 0; point < count; ++point) {
      typename Share::Vector sum = sums[point];
      share.add(point, 0, factor, sum);
      sums[point] = sum;
    }
  }
  for (int axis = 0; axis < Dim; ++axis)
    for (std::size_t point = 0; point < count; ++point) field[axis][point] = sums[point][axis];
}

}  // namespace

void field_at_points(std::span<const SplineSum> components, const PointAxes& places, std::size_t count,
                     PointAxes& field) {
  with_shape(components[0].dimension, components[0].degree, [&]<int Dim, int Degree>() {
    return components[0].slope_axis >= 0 ? &sum_grids<Dim, Degree, true> : &sum_grids<Dim, Degree, false>;
  })(components, places, count, field);
}

}  // namespace sparsepic
