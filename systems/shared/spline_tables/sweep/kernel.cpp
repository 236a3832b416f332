#include "systems/shared/spline_tables/sweep/kernel.hpp"

#include "systems/shared/simd/simd.hpp"

namespace sparsepic {
namespace {

// Calls visit<Numbers>(cell, first fine node, last, place in the run) until the line is covered, with vectors
// as wide as will fit.
template <int Degree, class Visit>
void for_each_piece_of_runs(const LinePair& lines, const Visit& visit) {
  constexpr std::size_t wide = simd::lanes;
  for (std::size_t cell = 0; cell < lines.cells; ++cell) {
    const std::size_t count = lines.children + (cell + 1 == lines.cells ? Degree : 0);
    // A few fine nodes at a time, since each is a stream of its own in memory.
    for (std::size_t first = 0, most = lines.length > 2 * wide ? 4 : count; first < count; first += most) {
      const std::size_t last = first + most < count ? first + most : count;
      std::size_t i = 0;
      for (; i + wide <= lines.length; i += wide)
        visit.template operator()<simd::Vector<wide>>(cell, first, last, i);
      for (; i + 2 <= lines.length; i += 2) visit.template operator()<simd::Pair>(cell, first, last, i);
      if (i < lines.length) visit.template operator()<double>(cell, first, last, i);
    }
  }
}

template <int Degree>
[[gnu::flatten]] void refine(const LinePair& given, const double* coarse, double* fine, bool add) {
  const LinePair lines = given;
  for_each_piece_of_runs<Degree>(
      lines, [&]<class Numbers>(std::size_t cell, std::size_t first, std::size_t last, std::size_t i) {
        Numbers values[Degree + 1];
        for (int node = 0; node <= Degree; ++node)
          values[node] = simd::load_short<Numbers>(coarse + (cell + node) * lines.stride + i);
        for (std::size_t k = first; k < last; ++k) {
          double* const target = fine + (cell * lines.children + k) * lines.stride + i;
          Numbers sum = add ? simd::load_short<Numbers>(target) : Numbers{};
          for (int node = 0; node <= Degree; ++node) sum += lines.weights[k][node] * values[node];
          std::memcpy(target, &sum, sizeof sum);
        }
      });
}

template <int Degree>
[[gnu::flatten]] void coarsen(const LinePair& given, const double* fine, double* coarse) {
  const LinePair lines = given;
  for_each_piece_of_runs<Degree>(
      lines, [&]<class Numbers>(std::size_t cell, std::size_t first, std::size_t last, std::size_t i) {
        Numbers sums[Degree + 1]{};
        for (std::size_t k = first; k < last; ++k) {
          const auto value = simd::load_short<Numbers>(fine + (cell * lines.children + k) * lines.stride + i);
          for (int node = 0; node <= Degree; ++node) sums[node] += lines.weights[k][node] * value;
        }
        for (int node = 0; node <= Degree; ++node)
          simd::add_to(coarse + (cell + node) * lines.stride + i, sums[node]);
      });
}

}  // namespace

template <Isa>
SweepKernels sweep_kernels(int degree) {
  return with_degree(degree, []<int Degree>() { return SweepKernels{refine<Degree>, coarsen<Degree>}; });
}

template SweepKernels sweep_kernels<simd::isa>(int);

}  // namespace sparsepic
