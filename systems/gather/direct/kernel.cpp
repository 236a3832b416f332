#include "systems/gather/direct/kernel.hpp"

#include "systems/numerics/splines.hpp"
#include "systems/simd/locate_simd.hpp"

namespace sparsepic {
namespace {

using simd::Batch;
using simd::Bits;

// Of numbers below 2^32, for which there is a fast instruction.
inline Bits times(Bits values, std::uint32_t factor) {
  using Words = std::uint32_t __attribute__((vector_size(sizeof(Bits))));
  return reinterpret_cast<Bits>(reinterpret_cast<Words>(values) * factor);
}

// Sums the stencil along `Axis` and every faster axis, on all components at once.
template <int Dim, int Degree, bool Slope, int Axis, class Vector>
Vector contract(const double* values, const PaddedGrid& grid, const Vector (&weights)[Dim][Degree + 1]) {
  const auto entry = [&](int i) {
    if constexpr (Axis + 1 < Dim)
      return contract<Dim, Degree, Slope, Axis + 1>(values + i * std::size_t{grid.stride[Axis]}, grid,
                                                    weights);
    else if constexpr (Slope)
      return values[i];
    else
      return simd::load_short<Vector>(values + i * Dim);
  };
  Vector sum = weights[Axis][0] * entry(0);
#pragma GCC unroll 4
  for (int i = 1; i <= Degree; ++i) sum += weights[Axis][i] * entry(i);
  return sum;
}

template <int Dim, int Degree, bool Slope>
[[gnu::flatten]] void gather(const PaddedGrid& given_grid, const ReadAxes& position,
                             const WriteAxes& given_field, std::size_t rows,
                             std::span<const double* const> upcoming) {
  using Vector = simd::FieldVector<Dim>;
  constexpr AxisMatrix slopes = slope_matrix(Degree);
  const PaddedGrid grid = given_grid;
  const WriteAxes field = given_field;
  alignas(64) double tables[Slope ? 2 : 1][Dim][Degree + 1][chunk_size];  // the weights, and their slopes
  alignas(64) std::uint64_t corners[chunk_size];

  for (std::size_t row = 0; row < rows; row += simd::lanes) {
    Bits corner{};
    for (int axis = 0; axis < Dim; ++axis) {
      const simd::AxisPlace place = simd::locate(grid.locator, axis, position[axis] + row);
      corner += times(place.index, grid.stride[axis]);
      const std::array<Batch, Degree + 1> weights = simd::spline_weights<Degree>(place.offset);
      for (int i = 0; i <= Degree; ++i) {
        simd::store(tables[0][axis][i] + row, weights[i]);
        if constexpr (Slope) {
          Batch slope(slopes[i][Degree - 1]);
          for (int a = Degree - 2; a >= 0; --a) slope = xsimd::fma(slope, place.offset, Batch(slopes[i][a]));
          simd::store(tables[1][axis][i] + row, slope);
        }
      }
    }
    simd::store(corners + row, corner);
  }

  const auto factor = simd::load_short<Vector>(grid.factor.data());
  const auto field_at = [&](std::size_t row) {
    Vector weights[Dim][Degree + 1];
    for (int axis = 0; axis < Dim; ++axis)
      for (int i = 0; i <= Degree; ++i) {
        weights[axis][i] = tables[0][axis][i][row] - Vector{};
        if constexpr (Slope && Dim == 1)
          weights[axis][i] = tables[1][axis][i][row];
        else if constexpr (Slope)
          weights[axis][i][axis] = tables[1][axis][i][row];
      }
    return factor * contract<Dim, Degree, Slope, 0>(grid.values + corners[row], grid, weights);
  };
  for (std::size_t row = 0; row < rows; row += 2) {
    if (row % row_padding == 0) simd::prefetch(upcoming, row);
    simd::store_fields<Dim, true>(field, row, field_at(row), field_at(row + 1));
  }
}

}  // namespace

template <Isa>
GatherKernel gather_kernel(int dimension, int degree, bool slope) {
  return with_shape(dimension, degree, [slope]<int Dim, int Degree>() {
    return slope ? gather<Dim, Degree, true> : gather<Dim, Degree, false>;
  });
}

template GatherKernel gather_kernel<simd::isa>(int, int, bool);

}  // namespace sparsepic
