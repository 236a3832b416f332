#include "systems/shared/motion/kernel.hpp"

#include "systems/shared/simd/simd.hpp"

namespace sparsepic {
namespace {

[[gnu::flatten]] double largest_square(const ReadAxes& velocity, std::size_t rows) {
  const auto square_at = [&](std::size_t row) {
    const simd::Batch x = simd::load(velocity[0] + row), y = simd::load(velocity[1] + row),
                      z = simd::load(velocity[2] + row);
    return xsimd::fma(x, x, xsimd::fma(y, y, z * z));
  };
  simd::Batch largest(0.0);
  for (std::size_t first = 0; first < rows; first += row_padding) {
    simd::Batch own = square_at(first);
    for (std::size_t k = simd::lanes; k < row_padding; k += simd::lanes)
      own = xsimd::max(own, square_at(first + k));
    largest = xsimd::max(largest, own);
  }
  double lanes[simd::lanes], result = 0;
  simd::store(lanes, largest);
  for (const double lane : lanes) result = lane > result ? lane : result;
  return result;
}

}  // namespace

template <Isa>
FastestKernel fastest_kernel() {
  return largest_square;
}

template FastestKernel fastest_kernel<simd::isa>();

}  // namespace sparsepic
