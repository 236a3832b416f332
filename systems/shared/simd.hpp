// For kernel files, which are compiled once for each instruction set. A kernel calls nothing that is
// inline and too large to be inlined: the linker could hand its copy to code for another processor.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <span>
#include <utility>

// GCC 12 sees uninitialised values inside its own AVX-512 header.
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif
#include <xsimd/xsimd.hpp>
#pragma GCC diagnostic pop

#include "engine/isa.hpp"

namespace sparsepic::simd {
inline namespace SPARSEPIC_KERNEL_ISA {

constexpr Isa isa = Isa::SPARSEPIC_KERNEL_ISA;

using Batch = xsimd::batch<double>;
constexpr std::size_t lanes = Batch::size;

using Native = double __attribute__((vector_size(8 * lanes)));
using Pair = double __attribute__((vector_size(16)));
using Quad = double __attribute__((vector_size(32)));
using Indices = std::uint32_t __attribute__((vector_size(4 * lanes)));
using SignedIndices = std::int32_t __attribute__((vector_size(4 * lanes)));

inline Batch load(const double* from) { return Batch::load_unaligned(from); }
inline void store(double* to, Batch values) { values.store_unaligned(to); }
inline void store(std::uint32_t* to, Indices values) { std::memcpy(to, &values, sizeof values); }

inline Batch floor(Batch x) {
#if defined(__SSE2__) && !defined(__SSE4_1__)
  // xsimd would go through scalar code. Adding 2^52 rounds; anything larger is whole already.
  const Batch magic =
      xsimd::select(xsimd::abs(x) < Batch(0x1p52), Batch(0x1p52) | (x & Batch(-0.0)), Batch(0.0));
  const Batch nearest = x + magic - magic;
  return nearest - xsimd::select(nearest > x, Batch(1.0), Batch(0.0));
#else
  return xsimd::floor(x);
#endif
}

// Of whole numbers. Callers mask the result, so no position can index out of bounds.
inline Indices to_indices(Batch whole) {
  return reinterpret_cast<Indices>(__builtin_convertvector(Native(whole.data), SignedIndices));
}

template <int Odd, std::size_t... Lane>
Native interleave(Native a, Native b, std::index_sequence<Lane...> /*lanes*/) {
  return __builtin_shufflevector(a, b, (Lane / 2 * 2 + Odd + Lane % 2 * lanes)...);
}

// Transposes each 2 x 2 block: {a0 b0 a2 b2 ...} and {a1 b1 a3 b3 ...}.
inline std::array<Batch, 2> transpose_pairs(Batch a, Batch b) {
  constexpr auto all = std::make_index_sequence<lanes>();
  return {Batch(interleave<0>(a.data, b.data, all)), Batch(interleave<1>(a.data, b.data, all))};
}

// Two doubles from each of rows[0], rows[2], ...
inline Batch load_alternate_pairs(const double* const* rows, std::size_t offset) {
#if defined(__AVX512F__)
  const __m256d low = _mm256_loadu2_m128d(rows[2] + offset, rows[0] + offset);
  return _mm512_insertf64x4(_mm512_castpd256_pd512(low),
                            _mm256_loadu2_m128d(rows[6] + offset, rows[4] + offset), 1);
#elif defined(__AVX__)
  return _mm256_loadu2_m128d(rows[2] + offset, rows[0] + offset);
#else
  return load(rows[0] + offset);
#endif
}

// Lane i of the results is rows[i][offset] and rows[i][offset + 1].
inline std::array<Batch, 2> gather_pair(const double* const* rows, std::size_t offset) {
  return transpose_pairs(load_alternate_pairs(rows, offset), load_alternate_pairs(rows + 1, offset));
}

template <class Vector>
void add_to(double* target, const Vector& values) {
  Vector sum;
  std::memcpy(&sum, target, sizeof sum);
  sum += values;
  std::memcpy(target, &sum, sizeof sum);
}

template <std::size_t First, class Vector>
void add_two_pairs(double* target, Vector low, Vector high) {
  if constexpr (sizeof(Vector) == sizeof(Pair)) {
    add_to(target, low);
    add_to(target + 2, high);
  } else {
    add_to<Quad>(target,
                 __builtin_shufflevector(low, high, First, First + 1, lanes + First, lanes + First + 1));
  }
}

// Adds lane i of values[0..3] to rows[i][offset..offset + 3].
inline void scatter_add_quad(double* const* rows, std::size_t offset, const Batch* values) {
  const std::array<Batch, 2> low = transpose_pairs(values[0], values[1]);
  const std::array<Batch, 2> high = transpose_pairs(values[2], values[3]);
  [&]<std::size_t... Lane>(std::index_sequence<Lane...>) {
    (add_two_pairs<Lane / 2 * 2, Native>(rows[Lane] + offset, low[Lane % 2].data, high[Lane % 2].data), ...);
  }
  (std::make_index_sequence<lanes>());
}

// Asks for a row of the next chunk. Spread over a kernel's loop, this hides the wait for memory.
inline void prefetch(std::span<const double* const> columns, std::size_t row) {
  if (row % 8 == 0)
    for (const double* column : columns) __builtin_prefetch(column + row, 1, 2);
}

}  // namespace SPARSEPIC_KERNEL_ISA
}  // namespace sparsepic::simd
