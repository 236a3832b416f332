// Finds the few particles whose last step may have touched a body, so that the others pay almost nothing.
//
// Both sieves err only towards "maybe". The first takes whole vectors of particles, and knows along each axis
// which slabs of the domain are near a body. The second is a map, finer than the mesh, of the distance to
// one.
#pragma once

#include <cstdint>
#include <vector>

#include "systems/shared/chunks/locator.hpp"
#include "systems/shared/surfaces/solids.hpp"
#include "systems/walls/kernel.hpp"

namespace sparsepic {

class Clearance {
 public:
  Clearance(const Surfaces& surfaces, const MeshShape& mesh, Isa isa);

  static double bytes(const MeshShape& mesh);

  RowBits rows_near(const ReadAxes& position, const ReadAxes& velocity, std::size_t rows, double time) const;
  // Of a particle within the walls, which has flown for at most this time.
  bool is_clear(const ReadAxes& position, const ReadAxes& velocity, std::size_t row, double time) const {
    std::size_t index = 0;
    double overreach = -1;  // past the map's cell that it is in
    for (int axis = 0; axis < geometry_.dimension; ++axis) {
      const double place = position[axis][row] * per_position_[axis];
      const auto cell = static_cast<std::int64_t>(place);
      index = index * cells_[axis] + cell;
      const double to_edge = 0.5 - std::abs(place - static_cast<double>(cell) - 0.5);
      overreach = std::max(overreach, std::abs(velocity[axis][row]) * per_length_[axis] * time - to_edge);
    }
    return overreach + 1.001 <= distance_[index];
  }

 private:
  using Corner = std::array<std::size_t, 3>;

  void mark_plasma(Solids& solids, const Corner& low, const Corner& high);
  void find_slabs();
  void erode(std::vector<std::uint8_t>& clear, int axis) const;

  DomainGeometry geometry_;
  Corner cells_;                                     // of the map
  std::array<double, 3> per_position_, per_length_;  // its cells in a unit of each
  std::vector<std::uint8_t> distance_;  // along any axis, to the nearest cell that a body may touch
  std::array<std::uint64_t, 3> near_slabs_{};
  NearKernel kernel_;
};

}  // namespace sparsepic
