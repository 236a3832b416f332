#include "systems/gather/l2p/kernel.hpp"

#include "systems/simd/dispatch.hpp"
#include "systems/simd/locate_simd.hpp"

namespace sparsepic {
namespace {

// Horner's rule along `Axis` and every faster axis, on all components at once.
template <int Dim, int Degree, int Axis>
simd::FieldVector<Dim> horner(const double* coefficients, const std::array<double, Dim>& offset) {
  if constexpr (Axis < 0) {
    return simd::load_short<simd::FieldVector<Dim>>(coefficients);
  } else {
    constexpr int stride = Dim * power(Degree + 1, Axis);
    auto sum = horner<Dim, Degree, Axis - 1>(coefficients + Degree * stride, offset);
#pragma GCC unroll 4
    for (int a = Degree - 1; a >= 0; --a)
      sum = sum * offset[Axis] + horner<Dim, Degree, Axis - 1>(coefficients + a * stride, offset);
    return sum;
  }
}

template <int Dim, int Degree, bool Add>
[[gnu::flatten]] void evaluate(const L2pArguments& given) {
  constexpr std::size_t stride = Dim * power(Degree + 1, Dim);
  const L2pArguments arguments = given;
  const simd::Places<Dim> places(arguments.leaf, arguments.position, arguments.rows);
  const auto field_at = [&](std::size_t row) {
    std::array<double, Dim> offset;
    for (int axis = 0; axis < Dim; ++axis) offset[axis] = places.offset[axis][row];
    return horner<Dim, Degree, Dim - 1>(arguments.locals + places.box[row] * stride, offset);
  };

  for (std::size_t first = 0; first < arguments.rows; first += row_padding) {
    simd::prefetch(arguments.upcoming, first);
    for (std::size_t row = first; row < first + row_padding; row += 2)
      simd::store_fields<Dim, Add>(arguments.field, row, field_at(row), field_at(row + 1));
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
