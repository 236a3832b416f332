#include "systems/deposit/p2m/kernel.hpp"

#include "systems/shared/simd/dispatch.hpp"
#include "systems/shared/simd/locate_simd.hpp"

namespace sparsepic {
namespace {

using simd::Pair;
using simd::Quad;

// Where a few particles' boxes lie in the draft. A load may have to wait until the stores before it have
// their addresses, so finding several at once keeps the particles from queueing behind each other.
template <std::size_t Count>
std::array<double*, Count> moments_of(const std::uint64_t* boxes, std::size_t stride,
                                      const TileSum::Draft& draft) {
  std::array<double*, Count> moments;
#pragma GCC unroll 8
  for (std::size_t k = 0; k < Count; ++k)
    moments[k] = draft.origin(boxes[k] >> tile_bits) + boxes[k] * stride;
  return moments;
}

// A box's moments are rows of four: w (1, xi, u, xi u) times a factor, where u is eta at degree 1 and xi^2
// above. Two particles are taken at a time, so that building a row moves nothing across a vector's halves.
template <int Dim, int Degree>
[[gnu::flatten]] void add_moments(const Locator& leaf, const ReadAxes& position, const double* weight,
                                  std::size_t rows, const TileSum::Draft draft,
                                  std::span<const double* const> upcoming) {
  constexpr int first_outer_axis = Degree == 1 ? 2 : 1;
  constexpr int quads = power(Degree + 1, Dim - first_outer_axis);
  const simd::Places<Dim> places(leaf, position, rows);
  const simd::Prefetcher prefetch(upcoming, weight);

  const auto add_particle = [&](std::size_t row, Quad first, double* moments) {
    Quad terms[quads] = {first};
    for (int axis = first_outer_axis, known = 1; axis < Dim; ++axis, known *= Degree + 1)
      for (int k = 0; k < known * Degree; ++k) terms[known + k] = terms[k] * places.offset[axis][row];
    for (int k = 0; k < quads; ++k) simd::add_to(moments + 4 * k, terms[k]);
  };

  for (std::size_t first = 0; first < rows; first += row_padding) {
    prefetch(first);
    const auto moments = moments_of<row_padding>(places.index + first, 4 * quads, draft);
#pragma GCC unroll 4
    for (std::size_t k = 0; k < row_padding; k += 2) {
      const std::size_t row = first + k;
      const auto w = simd::load_short<Pair>(weight + row);
      const auto xi = simd::load_short<Pair>(places.offset[0] + row);
      const Pair u = Degree == 1 ? simd::load_short<Pair>(places.offset[1] + row) : xi * xi;
      const Quad even = simd::side_by_side(w, w * u);
      const Quad odd = even * simd::side_by_side(xi, xi);
      add_particle(row, __builtin_shufflevector(even, odd, 0, 4, 2, 6), moments[k]);
      add_particle(row + 1, __builtin_shufflevector(even, odd, 1, 5, 3, 7), moments[k + 1]);
    }
  }
}

// In 1D at degree 1, a box has only half a row.
template <>
[[gnu::flatten]] void add_moments<1, 1>(const Locator& leaf, const ReadAxes& position, const double* weight,
                                        std::size_t rows, const TileSum::Draft draft,
                                        std::span<const double* const> upcoming) {
  const simd::Places<1> places(leaf, position, rows);
  const simd::Prefetcher prefetch(upcoming, weight);
  for (std::size_t first = 0; first < rows; first += row_padding) {
    prefetch(first);
    const auto moments = moments_of<row_padding>(places.index + first, 2, draft);
#pragma GCC unroll 8
    for (std::size_t k = 0; k < row_padding; ++k)
      simd::add_to(moments[k], weight[first + k] * Pair{1, places.offset[0][first + k]});
  }
}

}  // namespace

template <Isa>
P2mKernel p2m_kernel(int dimension, int degree) {
  return with_shape(dimension, degree, []<int Dim, int Degree>() { return add_moments<Dim, Degree>; });
}

template P2mKernel p2m_kernel<simd::isa>(int, int);

}  // namespace sparsepic
