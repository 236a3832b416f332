#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "systems/shared/bases/line_transform.hpp"
#include "systems/shared/bases/wave_transform.hpp"

namespace sparsepic {

// The waves of one axis of an empty box, as wave_transform.hpp orders them, with a sum of squares of 1.
struct AxisWaves {
  AxisWaves(const Grid& grid, const Boundaries& boundary, int axis)
      : images(grid, boundary, axis),
        count(images.free_count),
        period(images.is_periodic() ? images.cells : 2 * images.cells),
        first_place(images.is_periodic() ? 0 : grid.along(axis).node_place(grid.degree, images.first_free)),
        cosine(images.low == Boundary::conductor ? 0 : 1),
        sine(images.low == Boundary::symmetry ? 0 : 1) {
    for (const double angle : wave_angles(images)) {
      const bool is_flat = images.is_periodic() || angle == 0 || angle == std::numbers::pi / 2;
      heights.push_back(std::sqrt((is_flat ? 1.0 : 2.0) / static_cast<double>(images.cells)));
      curvatures.push_back(std::pow(2 * std::sin(angle), 2));
    }
  }

  AxisImages images;
  std::size_t count, period;  // the period of the axis with its images, in cells
  double first_place;         // of a free node, in cells
  double cosine, sine;        // their shares in a wave
  std::vector<double> heights, curvatures;

  double first_frequency() const { return lowest_half_waves(images); }
  double at(std::size_t wave, std::size_t node) const {
    const auto length = static_cast<double>(period);
    const double places =
        (static_cast<double>(wave) + first_frequency()) * (static_cast<double>(node) + first_place);
    const double angle = 2 * std::numbers::pi * std::fmod(places, length) / length;
    return heights[wave] * (cosine * std::cos(angle) + sine * std::sin(angle));
  }
  LineTransform::Side nodes() const { return {first_place, std::vector<double>(count, 1)}; }
  LineTransform forward() const { return {period, cosine, sine, nodes(), {first_frequency(), heights}}; }
  LineTransform backward() const { return {period, cosine, sine, {first_frequency(), heights}, nodes()}; }
};

}  // namespace sparsepic
