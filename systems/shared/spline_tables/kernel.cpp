#include "systems/shared/spline_tables/kernel.hpp"

#include "systems/shared/simd/dispatch.hpp"
#include "systems/shared/simd/locate_simd.hpp"

namespace sparsepic {
namespace {

using simd::Batch;
using simd::Quad;
using WholeQuad [[gnu::may_alias]] = std::uint64_t __attribute__((vector_size(sizeof(Quad))));

// A stencil is a stack of lines along the inner axes. This gives each line's weight, times `factor`.
template <int Dim, int Degree, int First>
std::array<Batch, power(Degree + 1, Dim - First)> line_weights(const std::array<Batch, Dim>& offset,
                                                               Batch factor) {
  if constexpr (First == Dim) {
    return {factor};
  } else {
    const auto slower = line_weights<Dim, Degree, First + 1>(offset, factor);
    const auto own = simd::spline_weights<Degree>(offset[First]);
    std::array<Batch, power(Degree + 1, Dim - First)> products;
    for (std::size_t k = 0; k < slower.size(); ++k)
      for (int i = 0; i <= Degree; ++i) products[k * (Degree + 1) + i] = slower[k] * own[i];
    return products;
  }
}

// Where the first cell's lines start in a table.
template <int Dim, int Degree, int First, class T>
std::array<T*, power(Degree + 1, Dim - First)> line_starts(const Locator& level, T* table) {
  std::array<T*, power(Degree + 1, Dim - First)> starts{table};
  for (int axis = First, known = 1; axis < Dim; ++axis, known *= Degree + 1)
    for (int k = 0; k < known * Degree; ++k)
      starts[known + k] = starts[k] + static_cast<std::ptrdiff_t>(level.stride[axis]);
  return starts;
}

// The weights of a cell's own nodes along one of the inner axes, each in its lanes, times `factor`.
template <int Degree, int Inner, int Axis>
Quad weights_in_lanes(double offset, double factor = 1) {
  constexpr AxisMatrix splines = spline_matrix(Degree);
  const auto node = [](int lane) { return Inner == 2 ? lane >> Axis & 1 : lane; };
  const auto term = [&](int a) {
    return Quad{splines[node(0)][a], splines[node(1)][a], splines[node(2)][a], splines[node(3)][a]} * factor;
  };
  Quad weights = term(Degree);
  for (int a = Degree - 1; a >= 0; --a) weights = weights * offset + term(a);
  return weights;
}

// Adding 1.5 * 2^52 rounds to a whole number, which then stands in the low bits.
inline void add_rounded(std::int64_t* sums, Quad quanta) {
  constexpr Quad rounder = Quad{} + 0x1.8p52;
  *reinterpret_cast<WholeQuad*>(sums) +=
      reinterpret_cast<WholeQuad>(quanta + rounder) - reinterpret_cast<WholeQuad>(rounder);
}

template <int Dim, int Degree, bool Weighted>
[[gnu::flatten]] void spread_rows(const SpreadArguments& given) {
  constexpr int inner = inner_axes(Dim, Degree), lines = power(Degree + 1, Dim - inner);
  constexpr bool has_shares = Weighted || lines > 1;
  constexpr std::size_t group = lines > 4 ? 64 : chunk_size;  // so that the shares stay in the cache
  const SpreadArguments arguments = given;
  const Locator level = arguments.level;
  const auto starts = line_starts<Dim, Degree, inner>(level, arguments.sums);
  const simd::Prefetcher prefetch(arguments.upcoming, arguments.position[0]);
  alignas(64) double offsets[inner][group], shares[lines][group];
  alignas(64) std::uint64_t cells[group];

  for (std::size_t first = 0; first < arguments.rows; first += group) {
    const std::size_t count = arguments.rows - first < group ? arguments.rows - first : group;
#pragma GCC unroll 2
    for (std::size_t row = 0; row < count; row += simd::lanes) {
      const simd::Place<Dim> place(level, arguments.position, first + row);
      simd::store(cells + row, place.index);
      for (int axis = 0; axis < inner; ++axis) simd::store(offsets[axis] + row, place.offset[axis]);
      const auto weights = line_weights<Dim, Degree, inner>(
          place.offset, Weighted ? simd::load(arguments.amount + first + row) : Batch(1.0));
      for (int line = 0; line < lines && has_shares; ++line) simd::store(shares[line] + row, weights[line]);
    }

    for (std::size_t start = 0; start < count; start += row_padding) {
      prefetch(first + start);
#pragma GCC unroll 8
      for (std::size_t k = 0; k < row_padding; ++k) {
        const std::size_t row = start + k, cell = cells[row];
        Quad weights = weights_in_lanes<Degree, inner, 0>(offsets[0][row], arguments.to_quanta);
        if constexpr (inner == 2) weights *= weights_in_lanes<Degree, inner, 1>(offsets[1][row]);
        for (int line = 0; line < lines; ++line)
          add_rounded(starts[line] + cell, has_shares ? weights * shares[line][row] : weights);
      }
    }
  }
}

template <int Dim, int Degree>
void spread(const SpreadArguments& arguments) {
  if (arguments.amount == nullptr) return spread_rows<Dim, Degree, false>(arguments);
  spread_rows<Dim, Degree, true>(arguments);
}

}  // namespace

template <Isa>
SpreadKernel spread_kernel(int dimension, int degree) {
  return with_shape(dimension, degree, []<int Dim, int Degree>() { return spread<Dim, Degree>; });
}

template SpreadKernel spread_kernel<simd::isa>(int, int);

}  // namespace sparsepic
