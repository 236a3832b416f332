#pragma once

#include "systems/shared/locator.hpp"
#include "systems/shared/simd.hpp"

namespace sparsepic::simd {
inline namespace SPARSEPIC_KERNEL_ISA {

// Where a chunk's particles lie on one level.
template <int Dim>
struct Places {
  alignas(64) double offset[Dim][chunk_size];  // within the box, in [0, 1)
  alignas(64) std::uint32_t box[chunk_size];

  Places(const Locator level, const ReadAxes position, std::size_t rows) {
    for (std::size_t row = 0; row < rows; row += lanes) {
      Indices index{};
      for (int axis = 0; axis < Dim; ++axis) {
        const Batch scaled = load(position[axis] + row) * level.scale[axis];
        const Batch cell = floor(scaled);
        store(offset[axis] + row, scaled - cell);
        index |= (to_indices(cell) & level.mask[axis]) << level.shift[axis];
      }
      store(box + row, index);
    }
  }
};

}  // namespace SPARSEPIC_KERNEL_ISA
}  // namespace sparsepic::simd
