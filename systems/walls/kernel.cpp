#include "systems/walls/kernel.hpp"

#include "engine/api/task.hpp"
#include "systems/shared/simd/simd.hpp"

namespace sparsepic {
namespace {

// As integers, doubles that are not negative rise with their value. So the top bit shows a position out of
// range.
bool any_outside(const double* position, std::size_t rows, double highest) {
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

[[gnu::flatten]] std::uint32_t groups_outside(const double* position, std::size_t rows, double highest) {
  static_assert(chunk_size / row_padding <= 32);
  if (!any_outside(position, rows, highest)) return 0;
  std::uint32_t groups = 0;
  for (std::size_t group = 0; group < rows / row_padding; ++group)
    groups |= std::uint32_t{any_outside(position + group * row_padding, row_padding, highest)} << group;
  return groups;
}

}  // namespace

template <Isa>
OutsideKernel outside_kernel() {
  return groups_outside;
}

template OutsideKernel outside_kernel<simd::isa>();

}  // namespace sparsepic
