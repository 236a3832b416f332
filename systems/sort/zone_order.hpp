#pragma once

#include <cstdint>
#include <vector>

#include "components/particles.hpp"

namespace sparsepic {

// Orders one species by square zone along a Z curve, so that any run of rows is compact in space.
class ZoneOrder {
 public:
  // There are 2^zone_level zones along each axis.
  ZoneOrder(const MeshShape& mesh, int zone_level);

  int level() const { return zone_level_; }
  double memory(std::uint64_t particles) const;

  // Stable, so the result does not depend on the threads.
  void sort(Species& species);

  // Of a sample of neighbours in memory, the fraction that are more than `zones` zone widths apart.
  double strayed_fraction(const Species& species, double zones) const;

 private:
  template <class Row>
  void sort_with(Species& species, Buffer<Row>& destination);

  int dimension_, zone_level_;
  double cells_;
  std::vector<std::uint32_t> spread_;  // a zone coordinate's bits, `dimension` apart
  Buffer<std::uint32_t> narrow_destination_;
  Buffer<std::uint64_t> wide_destination_;
  Buffer<double> spare_;
};

}  // namespace sparsepic
