// The drift and the wrap for kernels, where a Batch holds one number of several particles. Its functions,
// such as fma, are those of its own namespace.
#pragma once

#include <array>

#include "components/geometry/mesh_axis.hpp"

namespace sparsepic {

// As DomainGeometry::drifted, but with one rounding. The velocity is the geometry's to turn.
template <std::size_t Dim, class Batch>
[[gnu::always_inline]] inline void drift_in_lanes(std::array<Batch, Dim>& position,
                                                  std::array<Batch, 3>& velocity,
                                                  const std::array<double, 3>& cells_per_speed) {
  for (std::size_t axis = 0; axis < Dim; ++axis)
    position[axis] = fma(velocity[axis], Batch(cells_per_speed[axis]), position[axis]);
}

// As wrap_position. `poison` becomes NaN where a position is not finite.
template <class Batch>
[[gnu::always_inline]] inline Batch wrap_in_lanes(const Batch& position, double cells, Batch& poison) {
  const Batch wrapped = less_whole_periods(position, cells);
  poison += wrapped;
  return select(wrapped < cells, max(wrapped, Batch(0.0)), Batch(0.0));
}

}  // namespace sparsepic
