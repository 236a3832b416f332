#include "systems/walls/kernel.hpp"

#include "systems/simd/simd.hpp"

namespace sparsepic {
namespace {

// As integers, doubles that are not negative rise with their value. So the top bit shows a position out of
// range.
[[gnu::flatten]] bool any_outside(const double* position, std::size_t rows, double highest) {
  const simd::Bits limit = simd::to_bits(simd::Batch(highest));
  simd::Bits signs{};
#pragma GCC unroll 4
  for (std::size_t row = 0; row < rows; row += simd::lanes) {
    const simd::Bits bits = simd::to_bits(simd::load(position + row));
    signs |= bits | (limit - bits);
  }
  std::uint64_t all = 0;
  for (std::size_t lane = 0; lane < simd::lanes; ++lane) all |= signs[lane];
  return all >> 63 != 0;
}

}  // namespace

template <Isa>
OutsideKernel outside_kernel() {
  return any_outside;
}

template OutsideKernel outside_kernel<simd::isa>();

}  // namespace sparsepic
