#include "systems/measure/kernel.hpp"

#include "components/particles.hpp"
#include "systems/shared/simd.hpp"

namespace sparsepic {
namespace {

using simd::Batch;
using simd::lanes;

template <bool Squares>
AxisSums sum_rows(const double* velocity, const double* field, const double* weight, double half_kick,
                  std::size_t rows) {
  constexpr std::size_t chains = 4;  // independent sums hide the adder's latency
  Batch sums[chains], squares[chains];
  for (std::size_t chain = 0; chain < chains; ++chain) sums[chain] = squares[chain] = Batch(0.0);
  const auto add = [&](std::size_t chain, std::size_t row) {
    const Batch v = simd::load(velocity + row), w = simd::load(weight + row);
    sums[chain] = xsimd::fma(w, v, sums[chain]);
    if constexpr (Squares) {
      const Batch centred = xsimd::fma(Batch(half_kick), simd::load(field + row), v);
      squares[chain] = xsimd::fma(w * centred, centred, squares[chain]);
    }
  };
  std::size_t row = 0;
  for (; row + chains * lanes <= rows; row += chains * lanes)
    for (std::size_t chain = 0; chain < chains; ++chain) add(chain, row + chain * lanes);
  for (; row < rows; row += lanes) add(0, row);
  return {xsimd::hadd(sums[0] + sums[1] + (sums[2] + sums[3])),
          Squares ? xsimd::hadd(squares[0] + squares[1] + (squares[2] + squares[3])) : 0};
}

[[gnu::flatten]] AxisSums sum_axis(const double* velocity, const double* field, const double* weight,
                                   double half_kick, std::size_t rows) {
  return field != nullptr ? sum_rows<true>(velocity, field, weight, half_kick, rows)
                          : sum_rows<false>(velocity, field, weight, half_kick, rows);
}

}  // namespace

template <Isa>
SumKernel sum_kernel() {
  return sum_axis;
}

template SumKernel sum_kernel<simd::isa>();

}  // namespace sparsepic
