// For kernel files, which are compiled once for each instruction set. A kernel calls nothing that is
// inline and too large to be inlined: the linker could hand its copy to code for another processor.
// Nor may it include a variable that needs code at start-up, as those of scene.hpp do.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <span>
#include <type_traits>

// GCC 12 sees uninitialised values inside its own AVX-512 header.
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif
#include <xsimd/xsimd.hpp>
#pragma GCC diagnostic pop

#include "engine/api/isa.hpp"

namespace sparsepic::simd {
inline namespace SPARSEPIC_KERNEL_ISA {

constexpr Isa isa = Isa::SPARSEPIC_KERNEL_ISA;

using Batch = xsimd::batch<double>;
constexpr std::size_t lanes = Batch::size;

// The same lanes as integers.
using Bits = std::uint64_t __attribute__((vector_size(8 * lanes)));

// Short vectors, for work on one particle's own numbers.
template <std::size_t Width>
struct VectorOf {
  using Type [[gnu::vector_size(8 * Width)]] = double;
};
template <std::size_t Width>
using Vector = typename VectorOf<Width>::Type;
using Pair = Vector<2>;
using Quad = Vector<4>;

inline Batch load(const double* from) { return Batch::load_unaligned(from); }
inline void store(double* to, Batch values) { values.store_unaligned(to); }
inline void store(std::uint64_t* to, Bits values) { std::memcpy(to, &values, sizeof values); }

inline Bits to_bits(Batch values) { return reinterpret_cast<Bits>(values.data); }
inline Batch from_bits(Bits bits) { return reinterpret_cast<Batch::register_type>(bits); }

using Words = xsimd::batch<std::uint32_t>;
inline Words words_of(Batch values) { return reinterpret_cast<Words::register_type>(values.data); }

template <class Short>
Short load_short(const double* from) {
  Short values;
  std::memcpy(&values, from, sizeof values);
  return values;
}

template <class Short>
void add_to(double* target, Short values) {
  values += load_short<Short>(target);
  std::memcpy(target, &values, sizeof values);
}

inline Quad side_by_side(Pair low, Pair high) {
#ifdef __AVX__
  return _mm256_set_m128d(high, low);
#else
  return Quad{low[0], low[1], high[0], high[1]};
#endif
}
inline Vector<8> side_by_side(Quad low, Quad high) {
  return __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7);
}

// Asks for eight rows of the next chunk. Spread over the kernels' loops, this hides the wait for memory.
class Prefetcher {
 public:
  // With too few columns, it asks for `present` again, which costs less than a loop of any length.
  Prefetcher(std::span<const double* const> columns, const double* present) : many_(columns.size() > 2) {
    for (std::size_t k = 0; k < columns_.size(); ++k) columns_[k] = k < columns.size() ? columns[k] : present;
  }
  void operator()(std::size_t row) const {
    for (std::size_t k = 0; k < 2; ++k) __builtin_prefetch(columns_[k] + row);
    for (std::size_t k = 2; many_ && k < 4; ++k) __builtin_prefetch(columns_[k] + row);
  }

 private:
  std::array<const double*, 4> columns_;
  bool many_;
};

}  // namespace SPARSEPIC_KERNEL_ISA
}  // namespace sparsepic::simd
