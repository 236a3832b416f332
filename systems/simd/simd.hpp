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

// The same lanes as integers, and two short vectors for work on one particle's own numbers.
using Bits = std::uint64_t __attribute__((vector_size(8 * lanes)));
using Pair = double __attribute__((vector_size(16)));
using Quad = double __attribute__((vector_size(32)));

inline Batch load(const double* from) { return Batch::load_unaligned(from); }
inline void store(double* to, Batch values) { values.store_unaligned(to); }
inline void store(std::uint64_t* to, Bits values) { std::memcpy(to, &values, sizeof values); }

inline Bits to_bits(Batch values) { return reinterpret_cast<Bits>(values.data); }
inline Batch from_bits(Bits bits) { return reinterpret_cast<Batch::register_type>(bits); }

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

// One particle's field. In 3D the fourth lane is idle, so tables keep a spare double at their end.
template <int Dim>
using FieldVector = std::conditional_t<Dim == 1, double, std::conditional_t<Dim == 2, Pair, Quad>>;

inline double lane(double field, int /*axis*/) { return field; }
template <class Short>
double lane(Short field, int axis) {
  return field[axis];
}

// Puts, or adds, two particles' fields into neighbouring rows of the columns.
template <int Dim, bool Add>
void store_fields(const std::array<double*, 3>& columns, std::size_t row, FieldVector<Dim> first,
                  FieldVector<Dim> second) {
  for (int axis = 0; axis < Dim; ++axis) {
    Pair both{lane(first, axis), lane(second, axis)};
    if constexpr (Add) both += load_short<Pair>(columns[axis] + row);
    std::memcpy(columns[axis] + row, &both, sizeof both);
  }
}

// Asks for eight rows of the next chunk. Spread over a kernel's loop, this hides the wait for memory.
inline void prefetch(std::span<const double* const> columns, std::size_t row) {
  for (const double* column : columns) __builtin_prefetch(column + row, 1, 2);
}

}  // namespace SPARSEPIC_KERNEL_ISA
}  // namespace sparsepic::simd
