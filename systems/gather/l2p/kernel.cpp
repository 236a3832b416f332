#include "systems/gather/l2p/kernel.hpp"

#include "systems/shared/simd/dispatch.hpp"
#include "systems/shared/simd/locate_simd.hpp"
#include "systems/shared/simd/transpose.hpp"

namespace sparsepic {
namespace {

// Horner's rule on a piece of a box's row, along `Axis` and every faster axis but x.
template <class Piece, int Dim, int Degree, int Axis>
Piece horner(const double* coefficients, const simd::Places<Dim>& places, std::size_t row) {
  if constexpr (Axis == 0) {
    return simd::load_short<Piece>(coefficients);
  } else {
    constexpr int stride = Dim * power(Degree + 1, Axis);
    auto sum = horner<Piece, Dim, Degree, Axis - 1>(coefficients + Degree * stride, places, row);
#pragma GCC unroll 4
    for (int a = Degree - 1; a >= 0; --a)
      sum = sum * places.offset[Axis][row] +
            horner<Piece, Dim, Degree, Axis - 1>(coefficients + a * stride, places, row);
    return sum;
  }
}

// Each particle reduces its box to one row: a polynomial in x for each component. Those are evaluated across
// particles.
template <int Dim, int Degree, bool Add>
[[gnu::flatten]] void evaluate(const L2pArguments& given) {
  constexpr std::size_t length = Dim * (Degree + 1), unit = doubles_per_index(Dim * power(Degree + 1, Dim));
  using Piece = simd::Vector<simd::piece_width(length)>;
  const L2pArguments arguments = given;
  const simd::Places<Dim> places(arguments.leaf, arguments.position, arguments.rows);
  const simd::Prefetcher prefetch(arguments.upcoming, arguments.position[0]);

  for (std::size_t first = 0; first < arguments.rows; first += row_padding) {
    prefetch(first);
#pragma GCC unroll 2
    for (std::size_t k = 0; k < row_padding; k += simd::lanes) {
      const std::size_t row = first + k;
      const auto in_x = simd::across_particles<length>([&](std::size_t lane, std::size_t start) {
        return horner<Piece, Dim, Degree, Dim - 1>(arguments.locals + places.index[row + lane] * unit + start,
                                                   places, row + lane);
      });
      const simd::Batch xi = simd::load(places.offset[0] + row);
      for (int axis = 0; axis < Dim; ++axis) {
        simd::Batch field = in_x[Degree * Dim + axis];
        for (int a = Degree - 1; a >= 0; --a) field = xsimd::fma(field, xi, in_x[a * Dim + axis]);
        if constexpr (Add) field += simd::load(arguments.field[axis] + row);
        simd::store(arguments.field[axis] + row, field);
      }
    }
  }
}

}  // namespace

template <Isa>
L2pKernel l2p_kernel(int dimension, int degree, bool add) {
  return with_shape(dimension, degree, [add]<int Dim, int Degree>() {
    return add ? evaluate<Dim, Degree, true> : evaluate<Dim, Degree, false>;
  });
}

template L2pKernel l2p_kernel<simd::isa>(int, int, bool);

}  // namespace sparsepic
