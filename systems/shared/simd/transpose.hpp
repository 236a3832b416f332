// From numbers that lie together for each particle, to vectors across particles.
#pragma once

#include <algorithm>
#include <bit>
#include <utility>

#include "systems/shared/simd/simd.hpp"

namespace sparsepic::simd {
inline namespace SPARSEPIC_KERNEL_ISA {

// Swaps the odd runs of `Run` lanes in a with the even ones in b.
template <std::size_t Run, std::size_t... Lane>
void swap_runs(Vector<lanes>& a, Vector<lanes>& b, std::index_sequence<Lane...> /*all*/) {
  const Vector<lanes> even =
      __builtin_shufflevector(a, b, ((Lane & Run) != 0 ? lanes + Lane - Run : Lane)...);
  b = __builtin_shufflevector(a, b, ((Lane & Run) != 0 ? lanes + Lane : Lane + Run)...);
  a = even;
}

// Transposes each square of Width by Width numbers.
template <std::size_t Width, std::size_t Run = Width / 2>
void transpose(Vector<lanes> (&vectors)[Width]) {
  for (std::size_t k = 0; k < Width; ++k)
    if ((k & Run) == 0) swap_runs<Run>(vectors[k], vectors[k + Run], std::make_index_sequence<lanes>());
  if constexpr (Run > 1) transpose<Width, Run / 2>(vectors);
}

// The pieces of every Width-th lane from `first` on, side by side.
template <std::size_t Width, std::size_t Count, class Piece>
Vector<Count> joined(const Piece& piece, std::size_t first) {
  if constexpr (Count == Width)
    return piece(first);
  else
    return side_by_side(joined<Width, Count / 2>(piece, first),
                        joined<Width, Count / 2>(piece, first + Count / 2));
}

// The vector in which a particle's row of `length` numbers is taken, piece by piece.
constexpr std::size_t piece_width(std::size_t length) {
  return std::clamp<std::size_t>(std::bit_ceil(length), 2, lanes);
}

// piece(lane, first) gives the numbers from `first` on of the row of that lane's particle. The result has a
// batch for each place in the row. Pieces may reach past a row's end, for which every buffer has room.
template <std::size_t Length, class Piece>
std::array<Batch, Length> across_particles(const Piece& piece) {
  constexpr std::size_t width = piece_width(Length);
  std::array<Batch, Length> columns;
#pragma GCC unroll 8
  for (std::size_t first = 0; first < Length; first += width) {
    Vector<lanes> vectors[width];
    for (std::size_t k = 0; k < width; ++k)
      vectors[k] = joined<width, lanes>([&](std::size_t lane) { return piece(lane, first); }, k);
    transpose(vectors);
    for (std::size_t k = 0; k < width && first + k < Length; ++k) columns[first + k] = Batch(vectors[k]);
  }
  return columns;
}

}  // namespace SPARSEPIC_KERNEL_ISA
}  // namespace sparsepic::simd
