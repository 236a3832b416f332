#include "systems/shared/velocity_sums/kernel.hpp"

#include "components/particles.hpp"
#include "systems/shared/simd/simd.hpp"

namespace sparsepic {
namespace {

using simd::Batch;

template <bool Squares, bool Weighted>
[[gnu::flatten]] void sum_rows(const double* velocity, const double* field, const double* weight,
                               double half_kick, std::size_t rows, AxisSums& sums) {
  constexpr std::size_t chains = AxisSums::width / simd::lanes;
  Batch plain[chains], squares[chains];
  for (std::size_t chain = 0; chain < chains; ++chain) plain[chain] = squares[chain] = Batch(0.0);
  for (std::size_t first = 0; first < rows; first += AxisSums::width)
    for (std::size_t chain = 0; chain < chains; ++chain) {
      const std::size_t row = first + chain * simd::lanes;
      const auto weighted = [&](Batch value) { return Weighted ? value * simd::load(weight + row) : value; };
      const Batch v = simd::load(velocity + row);
      plain[chain] += weighted(v);
      if constexpr (Squares) {
        const Batch centred = xsimd::fma(Batch(half_kick), simd::load(field + row), v);
        squares[chain] = xsimd::fma(weighted(centred), centred, squares[chain]);
      }
    }
  for (std::size_t chain = 0; chain < chains; ++chain) {
    simd::add_to(sums.velocity + chain * simd::lanes, plain[chain].data);
    if constexpr (Squares) simd::add_to(sums.square + chain * simd::lanes, squares[chain].data);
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
