#pragma once

#include <cstdint>
#include <vector>

#include "components/particles.hpp"

namespace sparsepic {

// Orders one species by square patch along a Z curve, so that any run of rows is compact in space.
class PatchOrder {
 public:
  // There are 2^patch_level patches along each axis.
  PatchOrder(const MeshShape& mesh, int patch_level);

  int level() const { return patch_level_; }
  double memory(std::uint64_t particles) const;

  // Stable, so the result does not depend on the threads.
  void sort(Species& species);

  // Of a sample of neighbours in memory, the fraction that are more than `patches` patch widths apart.
  double strayed_fraction(const Species& species, double patches) const;

 private:
  template <class Row>
  void sort_with(Species& species, Buffer<Row>& destination);

  int dimension_, patch_level_;
  double cells_;
  std::vector<std::uint32_t> spread_;  // a patch coordinate's bits, `dimension` apart
  Buffer<std::uint32_t> narrow_destination_;
  Buffer<std::uint64_t> wide_destination_;
  Buffer<double> spare_;
};

}  // namespace sparsepic
