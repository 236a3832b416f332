#include "systems/l2p/kernel.hpp"

#include "systems/shared/dispatch.hpp"
#include "systems/shared/locate_simd.hpp"

namespace sparsepic {
namespace {

using simd::Batch;
using simd::lanes;

// Horner's rule along `Axis` and every faster axis, on the coefficients from `first`.
template <int Degree, int Axis>
Batch horner(const double* const* boxes, int first, const Batch* offset) {
  if constexpr (Axis < 0) {
    return simd::gather_pair(boxes, first / 2 * 2)[first % 2];
  } else {
    constexpr int stride = power(Degree + 1, Axis);
    Batch sum = horner<Degree, Axis - 1>(boxes, first + Degree * stride, offset);
#pragma GCC unroll 4
    for (int a = Degree - 1; a >= 0; --a)
      sum = xsimd::fma(sum, offset[Axis], horner<Degree, Axis - 1>(boxes, first + a * stride, offset));
    return sum;
  }
}

template <int Dim, int Degree>
[[gnu::flatten]] void evaluate(const L2pArguments& given) {
  constexpr int monomials = power(Degree + 1, Dim);
  constexpr std::size_t stride = (Dim * monomials + 1) / 2 * 2;
  const L2pArguments arguments = given;
  const simd::Places<Dim> places(arguments.leaf, arguments.position, arguments.rows);

  for (std::size_t row = 0; row < arguments.rows; row += lanes) {
    simd::prefetch(arguments.upcoming, row);
    const double* boxes[lanes];
    for (std::size_t lane = 0; lane < lanes; ++lane)
      boxes[lane] = arguments.locals + places.box[row + lane] * stride;
    Batch offset[Dim];
    for (int axis = 0; axis < Dim; ++axis) offset[axis] = simd::load(places.offset[axis] + row);
#pragma GCC unroll 3
    for (int axis = 0; axis < Dim; ++axis) {
      double* field = arguments.field[axis] + row;
      const Batch value = horner<Degree, Dim - 1>(boxes, axis * monomials, offset);
      simd::store(field, arguments.accumulate ? value + simd::load(field) : value);
    }
  }
}

}  // namespace

template <Isa>
L2pKernel l2p_kernel(int dimension, int degree) {
  return with_shape(dimension, degree, []<int Dim, int Degree>() { return evaluate<Dim, Degree>; });
}

template L2pKernel l2p_kernel<simd::isa>(int, int);

}  // namespace sparsepic
