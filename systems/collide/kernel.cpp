#include "systems/collide/kernel.hpp"

#include "systems/simd/simd.hpp"

namespace sparsepic {
namespace {

[[gnu::flatten]] double largest_square(const ReadAxes& velocity, std::size_t rows) {
  simd::Batch largest(0.0);
  for (std::size_t row = 0; row < rows; row += simd::lanes) {
    const simd::Batch x = simd::load(velocity[0] + row), y = simd::load(velocity[1] + row),
                      z = simd::load(velocity[2] + row);
    largest = xsimd::max(largest, xsimd::fma(x, x, xsimd::fma(y, y, z * z)));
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
