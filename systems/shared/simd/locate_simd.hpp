#pragma once

#include "systems/shared/chunks/locator.hpp"
#include "systems/shared/simd/simd.hpp"
#include "systems/shared/splines/splines.hpp"

namespace sparsepic::simd {
inline namespace SPARSEPIC_KERNEL_ISA {

// Of a number from 0 to 2^52. SSE2 has no instruction for it, and xsimd's stand-in goes lane by lane.
inline Batch whole_part(Batch number) {
#if defined(__SSE2__) && !defined(__SSE4_1__)
  const Batch nearest = (number + 0x1p52) - 0x1p52;
  return nearest - xsimd::select(nearest > number, Batch(1.0), Batch(0.0));
#else
  return xsimd::floor(number);
#endif
}

template <int Dim>
struct Place {
  Bits index;
  std::array<Batch, Dim> offset;  // within the cell, in [0, 1)

  Place(const Locator& level, const ReadAxes& position, std::size_t row) {
    Batch sum(0x1p52);  // with this added, a whole number stands in a double's low word
    for (int axis = 0; axis < Dim; ++axis) {
      const Batch cells = load(position[axis] + row) * level.scale[axis], cell = whole_part(cells);
      offset[axis] = cells - cell;
      sum = xsimd::fma(cell, Batch(level.stride[axis]), sum);
    }
    index = reinterpret_cast<Bits>(xsimd::min(words_of(sum), words_of(from_bits(Bits{} + level.last))).data);
  }
};

// Where a chunk's particles lie on one level.
template <int Dim>
struct Places {
  alignas(64) double offset[Dim][chunk_size];
  alignas(64) std::uint64_t index[chunk_size];

  Places(const Locator& given_level, const ReadAxes& given_position, std::size_t rows) {
    const Locator level = given_level;  // copies, which no store can alias
    const ReadAxes position = given_position;
#pragma GCC unroll 2
    for (std::size_t row = 0; row < rows; row += lanes) {
      const Place<Dim> place(level, position, row);
      for (int axis = 0; axis < Dim; ++axis) store(offset[axis] + row, place.offset[axis]);
      store(index + row, place.index);
    }
  }
};

// The weights of the nodes that reach a cell, at an offset within it; or their slopes.
template <int Degree>
std::array<Batch, Degree + 1> spline_weights(Batch offset, bool slopes = false) {
  constexpr AxisMatrix of_values = spline_matrix(Degree), of_slopes = slope_matrix(Degree);
  const AxisMatrix& matrix = slopes ? of_slopes : of_values;
  std::array<Batch, Degree + 1> weights;
  if (Degree == 1 && !slopes) {
    weights[0] = 1.0 - offset;
    weights[1] = offset;
    return weights;
  }
  const int top = slopes ? Degree - 1 : Degree;
  for (int i = 0; i <= Degree; ++i) {
    weights[i] = Batch(matrix[i][top]);
    for (int a = top - 1; a >= 0; --a) weights[i] = xsimd::fma(weights[i], offset, Batch(matrix[i][a]));
  }
  return weights;
}

}  // namespace SPARSEPIC_KERNEL_ISA
}  // namespace sparsepic::simd
