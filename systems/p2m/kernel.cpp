#include "systems/p2m/kernel.hpp"

#include "systems/shared/dispatch.hpp"
#include "systems/shared/locate_simd.hpp"

namespace sparsepic {
namespace {

using simd::Batch;
using simd::lanes;

template <int Dim, int Degree>
[[gnu::flatten]] void add_moments(const Locator& leaf, const ReadAxes& position, const double* weight,
                                  std::size_t rows, const TileSum::Draft draft) {
  constexpr int monomials = power(Degree + 1, Dim);
  constexpr std::size_t stride = (monomials + 3) / 4 * 4;
  constexpr std::uint32_t in_tile = (1 << tile_bits) - 1;
  const simd::Places<Dim> places(leaf, position, rows);

  for (std::size_t row = 0; row < rows; row += lanes) {
    double* boxes[lanes];
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const std::uint32_t box = places.box[row + lane];
      boxes[lane] = draft.pool + (draft.slot(box >> tile_bits) << tile_bits | (box & in_tile)) * stride;
    }

    Batch terms[stride];
    terms[0] = simd::load(weight + row);
    for (int axis = 0, known = 1; axis < Dim; ++axis, known *= Degree + 1) {
      const Batch offset = simd::load(places.offset[axis] + row);
      for (int k = 0; k < known * Degree; ++k) terms[known + k] = terms[k] * offset;
    }
    for (std::size_t k = monomials; k < stride; ++k) terms[k] = Batch(0.0);
    for (std::size_t k = 0; k < stride; k += 4) simd::scatter_add_quad(boxes, k, terms + k);
  }
}

}  // namespace

template <Isa>
P2mKernel p2m_kernel(int dimension, int degree) {
  return with_shape(dimension, degree, []<int Dim, int Degree>() { return add_moments<Dim, Degree>; });
}

template P2mKernel p2m_kernel<simd::isa>(int, int);

}  // namespace sparsepic
