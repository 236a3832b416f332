#pragma once

#include <cstdint>
#include <vector>

#include "components/particles.hpp"

namespace sparsepic {

// Orders one species by square tile along a Z curve, so that any run of rows is compact in space.
class TileOrder {
 public:
  // There are 2^tile_level tiles along each axis.
  TileOrder(const MeshShape& mesh, int tile_level);

  double memory(std::uint64_t particles) const;

  // Stable, so the result does not depend on the threads.
  void sort(Species& species);

  // Of a sample of neighbours in memory, the fraction that are more than `tiles` tile widths apart.
  double strayed_fraction(const Species& species, double tiles) const;

 private:
  template <class Row>
  void sort_with(Species& species, Buffer<Row>& destination);

  int dimension_, tile_level_;
  double cells_;
  std::vector<std::uint32_t> spread_;  // a tile coordinate's bits, `dimension` apart
  Buffer<std::uint32_t> narrow_destination_;
  Buffer<std::uint64_t> wide_destination_;
  Buffer<double> spare_;
};

}  // namespace sparsepic
