// Turns run-time choices into template arguments.
#pragma once

#include <type_traits>

#include "engine/api/isa.hpp"

namespace sparsepic {

// Calls pick.operator()<Degree>().
template <class Pick>
auto with_degree(int degree, Pick pick) {
  if (degree == 1) return pick.template operator()<1>();
  return degree == 2 ? pick.template operator()<2>() : pick.template operator()<3>();
}

// Calls pick.operator()<Dim, Degree>().
template <class Pick>
auto with_shape(int dimension, int degree, Pick pick) {
  return with_degree(degree, [&]<int Degree>() {
    if (dimension == 1) return pick.template operator()<1, Degree>();
    return dimension == 2 ? pick.template operator()<2, Degree>() : pick.template operator()<3, Degree>();
  });
}

// Calls pick.operator()<Dim, Degree, Axis>().
template <class Pick>
auto with_shape_and_axis(int dimension, int degree, int axis, Pick pick) {
  return with_shape(dimension, degree, [&]<int Dim, int Degree>() {
    if (axis == 0) return pick.template operator()<Dim, Degree, 0>();
    if (axis == 1) return pick.template operator()<Dim, Degree, Dim / 2>();
    return pick.template operator()<Dim, Degree, Dim - 1>();
  });
}

// Calls pick.operator()<isa>().
template <class Pick>
auto with_isa([[maybe_unused]] Isa isa, Pick pick) {
#ifdef __x86_64__
  if (isa == Isa::avx512) return pick.template operator()<Isa::avx512>();
  if (isa == Isa::avx2) return pick.template operator()<Isa::avx2>();
#endif
  return pick.template operator()<Isa::baseline>();
}

constexpr int power(int base, int exponent) { return exponent == 0 ? 1 : base * power(base, exponent - 1); }

}  // namespace sparsepic
