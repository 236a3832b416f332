#include "systems/moments/kernel.hpp"

#include "systems/simd/dispatch.hpp"
#include "systems/simd/locate_simd.hpp"

namespace sparsepic {
namespace {

using simd::Pair;
using simd::Quad;

inline Quad side_by_side(Pair low, Pair high) {
#ifdef __AVX__
  return _mm256_set_m128d(high, low);
#else
  return Quad{low[0], low[1], high[0], high[1]};
#endif
}

// A box's moments are rows of four: w (1, xi, u, xi u) times a factor, where u is eta at degree 1 and xi^2
// above. Two particles are taken at a time, so that building a row moves nothing across a vector's halves.
template <int Dim, int Degree>
[[gnu::flatten]] void add_moments(const Locator& leaf, const ReadAxes& position, const double* weight,
                                  std::size_t rows, const TileSum::Draft draft) {
  constexpr int first_outer_axis = Degree == 1 ? 2 : 1;
  constexpr int quads = power(Degree + 1, Dim - first_outer_axis);
  const simd::Places<Dim> places(leaf, position, rows);

  const auto add_particle = [&](std::size_t row, Quad first) {
    const std::uint64_t box = places.box[row];
    double* moments = draft.origin(box >> tile_bits) + box * 4 * quads;
    Quad terms[quads] = {first};
    for (int axis = first_outer_axis, known = 1; axis < Dim; ++axis, known *= Degree + 1)
      for (int k = 0; k < known * Degree; ++k) terms[known + k] = terms[k] * places.offset[axis][row];
    for (int k = 0; k < quads; ++k) simd::add_to(moments + 4 * k, terms[k]);
  };

#pragma GCC unroll 2
  for (std::size_t row = 0; row < rows; row += 2) {
    const auto w = simd::load_short<Pair>(weight + row);
    const auto xi = simd::load_short<Pair>(places.offset[0] + row);
    const Pair u = Degree == 1 ? simd::load_short<Pair>(places.offset[1] + row) : xi * xi;
    const Quad even = side_by_side(w, w * u);
    const Quad odd = even * side_by_side(xi, xi);
    add_particle(row, __builtin_shufflevector(even, odd, 0, 4, 2, 6));
    add_particle(row + 1, __builtin_shufflevector(even, odd, 1, 5, 3, 7));
  }
}

// In 1D at degree 1, a box has only half a row.
template <>
[[gnu::flatten]] void add_moments<1, 1>(const Locator& leaf, const ReadAxes& position, const double* weight,
                                        std::size_t rows, const TileSum::Draft draft) {
  const simd::Places<1> places(leaf, position, rows);
#pragma GCC unroll 4
  for (std::size_t row = 0; row < rows; ++row) {
    const std::uint64_t box = places.box[row];
    simd::add_to(draft.origin(box >> tile_bits) + box * 2, weight[row] * Pair{1, places.offset[0][row]});
  }
}

}  // namespace

template <Isa>
P2mKernel p2m_kernel(int dimension, int degree) {
  return with_shape(dimension, degree, []<int Dim, int Degree>() { return add_moments<Dim, Degree>; });
}

template P2mKernel p2m_kernel<simd::isa>(int, int);

}  // namespace sparsepic
