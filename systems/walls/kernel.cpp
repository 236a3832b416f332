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

// The lowest bit of each lane.
template <int Dim>
simd::Bits are_near(const SlabSieve& sieve, const std::array<const double*, 3>& position,
                    const std::array<const double*, 3>& velocity, std::size_t row) {
  simd::Bits near = ~simd::Bits{};
  for (int axis = 0; axis < Dim; ++axis) {
    // Adding 1.5 * 2^52 leaves the nearest whole number in the low bits.
    const simd::Bits slab =
        simd::to_bits((simd::load(position[axis] + row) * sieve.slabs_per_position - 0.5) + 0x1.8p52);
    const simd::Bits slack =
        simd::to_bits(sieve.fastest[axis] - xsimd::abs(simd::load(velocity[axis] + row)));
    near &= (simd::Bits{} + sieve.near_slabs[axis]) >> (slab & (slab_count - 1)) | slack >> 63;
  }
  return near;
}

template <int Dim>
[[gnu::flatten]] RowBits rows_near(const SlabSieve& sieve, const std::array<const double*, 3>& position,
                                   const std::array<const double*, 3>& velocity, std::size_t rows) {
  static_assert(chunk_size == 8 * sizeof(RowBits));
  RowBits all{};
  for (std::size_t first = 0; first < rows; first += 64) {
    simd::Bits bits{};
    for (std::size_t row = first; row < first + 64 && row < rows; row += simd::lanes)
      bits |= (are_near<Dim>(sieve, position, velocity, row) & 1) << (row - first);
    for (std::size_t lane = 0; lane < simd::lanes; ++lane) all[first / 64] |= bits[lane] << lane;
  }
  return all;
}

}  // namespace

template <Isa>
NearKernel near_kernel(int dimension) {
  return std::array{rows_near<1>, rows_near<2>, rows_near<3>}[dimension - 1];
}

template NearKernel near_kernel<simd::isa>(int);

template <Isa>
OutsideKernel outside_kernel() {
  return groups_outside;
}

template OutsideKernel outside_kernel<simd::isa>();

}  // namespace sparsepic
