// The plasma's electric field at many points, summed straight from the grids.
#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "systems/shared/splines/spline_sum.hpp"

namespace sparsepic {

inline constexpr std::size_t points_at_once = 128;
using PointAxes = std::array<std::array<double, points_at_once>, 3>;

// `components` has the field_sum of each axis, and `places` are fractions of the domain. The result is what
// SplineSum::value_at gives, but grids share their stencils, and components their weights.
void field_at_points(std::span<const SplineSum> components, const PointAxes& places, std::size_t count,
                     PointAxes& field);

}  // namespace sparsepic
