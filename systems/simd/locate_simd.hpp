#pragma once

#include "systems/numerics/locator.hpp"
#include "systems/numerics/splines.hpp"
#include "systems/simd/simd.hpp"

namespace sparsepic::simd {
inline namespace SPARSEPIC_KERNEL_ISA {

struct AxisPlace {
  Bits index;    // this axis's part of it
  Batch offset;  // within the cell, in [0, 1)
};

inline AxisPlace locate(const Locator& level, int axis, const double* position) {
  const Batch sum = xsimd::fma(load(position), Batch(level.scale[axis]), Batch(level.cells[axis]));
  return {to_bits(sum) >> level.drop[axis] & level.mask[axis],
          sum - from_bits(to_bits(sum) & level.whole[axis])};
}

// Of the nodes that reach a cell, at an offset within it.
template <int Degree>
std::array<Batch, Degree + 1> spline_weights(Batch offset) {
  constexpr AxisMatrix matrix = spline_matrix(Degree);
  std::array<Batch, Degree + 1> weights;
  for (int i = 0; i <= Degree; ++i) {
    weights[i] = Batch(matrix[i][Degree]);
    for (int a = Degree - 1; a >= 0; --a) weights[i] = xsimd::fma(weights[i], offset, Batch(matrix[i][a]));
  }
  return weights;
}

// Where a chunk's particles lie on one level.
template <int Dim>
struct Places {
  alignas(64) double offset[Dim][chunk_size];
  alignas(64) std::uint64_t box[chunk_size];

  Places(const Locator& given_level, const ReadAxes& given_position, std::size_t rows) {
    const Locator level = given_level;  // copies, which no store can alias
    const ReadAxes position = given_position;
    for (std::size_t row = 0; row < rows; row += lanes) {
      Bits index{};
      for (int axis = 0; axis < Dim; ++axis) {
        const AxisPlace place = locate(level, axis, position[axis] + row);
        store(offset[axis] + row, place.offset);
        index |= place.index;
      }
      store(box + row, index);
    }
  }
};

}  // namespace SPARSEPIC_KERNEL_ISA
}  // namespace sparsepic::simd
