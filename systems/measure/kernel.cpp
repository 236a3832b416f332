#include "systems/measure/kernel.hpp"

#include "components/particles.hpp"
#include "systems/simd/simd.hpp"

namespace sparsepic {
namespace {

using simd::Batch;

template <bool Squares, bool Weighted>
[[gnu::flatten]] void sum_rows(const double* velocity, const double* field, const double* weight,
                               double half_kick, std::size_t rows, AxisSums& sums) {
  constexpr std::size_t chains = AxisSums::width / simd::lanes;
  Batch plain[chains], squares[chains];
  for (std::size_t chain = 0; chain < chains; ++chain) {
    plain[chain] = simd::load(sums.velocity + chain * simd::lanes);
    squares[chain] = simd::load(sums.square + chain * simd::lanes);
  }
  const auto add_rows = [&](std::size_t first, std::size_t count) {
    for (std::size_t chain = 0; chain < count / simd::lanes; ++chain) {
      const std::size_t row = first + chain * simd::lanes;
      const auto weighted = [&](Batch value) { return Weighted ? value * simd::load(weight + row) : value; };
      const Batch v = simd::load(velocity + row);
      plain[chain] += weighted(v);
      if constexpr (Squares) {
        const Batch centred = xsimd::fma(Batch(half_kick), simd::load(field + row), v);
        squares[chain] = xsimd::fma(weighted(centred), centred, squares[chain]);
      }
    }
  };
  std::size_t row = 0;
  for (; row + AxisSums::width <= rows; row += AxisSums::width) add_rows(row, AxisSums::width);
  if (row < rows) add_rows(row, row_padding);
  for (std::size_t chain = 0; chain < chains; ++chain) {
    simd::store(sums.velocity + chain * simd::lanes, plain[chain]);
    if constexpr (Squares) simd::store(sums.square + chain * simd::lanes, squares[chain]);
  }
}

}  // namespace

template <Isa>
SumKernel sum_kernel(bool squares, bool weighted) {
  if (squares) return weighted ? sum_rows<true, true> : sum_rows<true, false>;
  return weighted ? sum_rows<false, true> : sum_rows<false, false>;
}

template SumKernel sum_kernel<simd::isa>(bool, bool);

}  // namespace sparsepic
