#include "systems/gather/direct/kernel.hpp"

#include "systems/numerics/splines.hpp"
#include "systems/simd/locate_simd.hpp"

namespace sparsepic {
namespace {

using simd::Batch;
using simd::Bits;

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

// Of numbers below 2^32, for which there is a fast instruction.
inline Bits times(Bits values, std::uint32_t factor) {
  using Words = std::uint32_t __attribute__((vector_size(sizeof(Bits))));
  return reinterpret_cast<Bits>(reinterpret_cast<Words>(values) * factor);
}

// A stencil is a stack of lines along the fastest axis.
template <int Dim, int Degree>
[[gnu::flatten]] void deposit(const Locator& given_grid, const int run_bits, const ReadAxes& given_position,
                              const double* weight, std::size_t rows, const TileSum::Draft draft) {
  constexpr int lines = power(Degree + 1, Dim - 1);
  constexpr std::size_t group = 64;
  const Locator grid = given_grid;
  const ReadAxes position = given_position;
  alignas(64) double along[Degree + 1][group], across[lines][group];
  alignas(64) std::uint64_t starts[lines][group], tiles[lines][group];

  for (std::size_t first = 0; first < rows; first += group) {
    const std::size_t count = rows - first < group ? rows - first : group;
    for (std::size_t row = 0; row < count; row += simd::lanes) {
      std::array<Batch, Degree + 1> weights[Dim];
      Bits cell[Dim];
      for (int axis = 0; axis < Dim; ++axis) {
        const simd::AxisPlace place = simd::locate(grid, axis, position[axis] + first + row);
        weights[axis] = spline_weights<Degree>(place.offset);
        cell[axis] = place.index;
      }
      const auto node = [&](int axis, int i) {
        return (cell[axis] + (static_cast<std::uint64_t>(i - nodes_behind(Degree)) << grid.shift[axis])) &
               grid.mask[axis];
      };
      for (int i = 0; i <= Degree; ++i) simd::store(along[i] + row, weights[Dim - 1][i]);
      for (int line = 0; line < lines; ++line) {
        Batch share = simd::load(weight + first + row);
        Bits index = node(Dim - 1, 0);
        for (int axis = 0, rest = line; axis < Dim - 1; ++axis, rest /= Degree + 1) {
          share *= weights[axis][rest % (Degree + 1)];
          index |= node(axis, rest % (Degree + 1));
        }
        simd::store(across[line] + row, share);
        simd::store(tiles[line] + row, index >> run_bits);
        simd::store(starts[line] + row, index + (index >> run_bits) * Degree);
      }
    }
    for (std::size_t row = 0; row < count; ++row) {
      double shares[Degree + 1];
      for (int i = 0; i <= Degree; ++i) shares[i] = along[i][row];
      for (int line = 0; line < lines; ++line) {
        double* nodes = draft.origin(tiles[line][row]) + starts[line][row];
        const double share = across[line][row];
        for (int i = 0; i <= Degree; ++i) nodes[i] += share * shares[i];
      }
    }
  }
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
      const std::array<Batch, Degree + 1> weights = spline_weights<Degree>(place.offset);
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
        if constexpr (Slope) weights[axis][i][axis] = tables[1][axis][i][row];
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
DepositKernel deposit_kernel(int dimension, int degree) {
  return with_shape(dimension, degree, []<int Dim, int Degree>() { return deposit<Dim, Degree>; });
}

template <Isa>
GatherKernel gather_kernel(int dimension, int degree, bool slope) {
  return with_shape(dimension, degree, [slope]<int Dim, int Degree>() {
    return slope ? gather<Dim, Degree, true> : gather<Dim, Degree, false>;
  });
}

template DepositKernel deposit_kernel<simd::isa>(int, int);
template GatherKernel gather_kernel<simd::isa>(int, int, bool);

}  // namespace sparsepic
