#include "systems/push/kernel.hpp"

#include "components/geometry/in_lanes.hpp"
#include "systems/shared/simd/simd.hpp"

namespace sparsepic {
namespace {

using simd::Batch;

using simd::Words;
using simd::words_of;

// As unsigned integers, the upper words of doubles rise with the number, and are largest for what is not
// finite or is negative. So one running maximum tells whether any value left a range.
inline bool all_below(Words largest, double power_of_two) {
  const Batch values = reinterpret_cast<Batch::register_type>(largest.data);
  const simd::Bits limit = simd::to_bits(Batch(power_of_two));
  bool below = true;
  for (std::size_t lane = 0; lane < simd::lanes; ++lane) below &= simd::to_bits(values)[lane] < limit[lane];
  return below;
}

// Returns whether all the positions are finite.
bool wrap(double* position, std::size_t rows, double cells) {
  Batch poison(0.0);
  for (std::size_t row = 0; row < rows; row += simd::lanes)
    simd::store(position + row, wrap_in_lanes(simd::load(position + row), cells, poison));
  return xsimd::all(poison == poison);  // NOLINT(misc-redundant-expression): false for NaN
}

template <int Dim, int Axes, Rotation Turn, bool Sums>
[[gnu::flatten]] bool push_rows(const PushConstants& given_constants, const PushColumns& given_columns) {
  const PushConstants constants = given_constants;  // copies, which no store can alias
  const PushColumns columns = given_columns;
  const Batch half_kick(constants.half_kick);
  Words largest[Axes];
  Batch before[Axes], squares[Axes], after[Axes];
  for (int axis = 0; axis < Axes; ++axis) {
    largest[axis] = Words(0);
    before[axis] = squares[axis] = after[axis] = Batch(0.0);
  }

#pragma GCC unroll 2
  for (std::size_t row = 0; row < columns.rows; row += simd::lanes) {
    std::array<Batch, 3> v{Batch(0.0), Batch(0.0), Batch(0.0)}, field = v;
    for (int axis = 0; axis < Axes; ++axis) {
      field[axis] = simd::load(columns.electric[axis] + row);
      const Batch old = simd::load(columns.velocity[axis] + row);
      v[axis] = xsimd::fma(half_kick, field[axis], old);
      before[axis] += old;
      squares[axis] = xsimd::fma(v[axis], v[axis], squares[axis]);
    }
    if constexpr (Turn == Rotation::uniform) {
      const std::array<Batch, 3> straight = v;
      for (int axis = 0; axis < Axes; ++axis) {
        v[axis] = straight[0] * constants.turned[0][axis];
        for (int k = 1; k < Axes; ++k)
          v[axis] = xsimd::fma(straight[k], Batch(constants.turned[k][axis]), v[axis]);
      }
    } else if constexpr (Turn == Rotation::varying) {
      std::array<Batch, 3> t;
      for (int axis = 0; axis < 3; ++axis) t[axis] = half_kick * simd::load(columns.magnetic[axis] + row);
      v = boris_rotation(v, t);
    }

    std::array<Batch, Dim> x;
    for (int axis = 0; axis < Axes; ++axis) v[axis] = xsimd::fma(half_kick, field[axis], v[axis]);
    for (int axis = 0; axis < Dim; ++axis) x[axis] = simd::load(columns.position[axis] + row);
    drift_in_lanes(x, v, constants.cells_per_speed);
    for (int axis = 0; axis < Axes; ++axis) {
      simd::store(columns.velocity[axis] + row, v[axis]);
      after[axis] += v[axis];
      if (axis < Dim) simd::store(columns.position[axis] + row, x[axis]);
      largest[axis] = xsimd::max(largest[axis], words_of(axis < Dim ? x[axis] : xsimd::abs(v[axis])));
    }
  }

  for (int axis = 0; Sums && axis < Axes; ++axis) {
    simd::add_to(columns.sums_before[axis].velocity, before[axis].data);
    simd::add_to(columns.sums_before[axis].square, squares[axis].data);
    simd::add_to(columns.sums_after[axis].velocity, after[axis].data);
  }
  bool finite = true;
  for (int axis = Dim; axis < Axes; ++axis) finite &= all_below(largest[axis], INFINITY);
  for (int axis = 0; axis < Dim; ++axis)
    if (constants.periodic[axis] && !all_below(largest[axis], constants.cells))
      finite &= wrap(columns.position[axis], columns.rows, constants.cells);
  return finite;
}

template <int Dim, int Axes, Rotation Turn>
bool push(const PushConstants& constants, const PushColumns& columns) {
  return columns.sums_before != nullptr ? push_rows<Dim, Axes, Turn, true>(constants, columns)
                                        : push_rows<Dim, Axes, Turn, false>(constants, columns);
}

template <Rotation Turn>
PushKernel with_axes(int dimension, int velocity_axes) {
  if (dimension == 3) return push<3, 3, Turn>;
  if (dimension == 1) return velocity_axes == 3 ? push<1, 3, Turn> : push<1, 1, Turn>;
  return velocity_axes == 3 ? push<2, 3, Turn> : push<2, 2, Turn>;
}

}  // namespace

template <Isa>
PushKernel push_kernel(int dimension, int velocity_axes, Rotation rotation) {
  if (rotation == Rotation::none) return with_axes<Rotation::none>(dimension, velocity_axes);
  if (rotation == Rotation::uniform) return with_axes<Rotation::uniform>(dimension, velocity_axes);
  return with_axes<Rotation::varying>(dimension, velocity_axes);
}

template PushKernel push_kernel<simd::isa>(int, int, Rotation);

}  // namespace sparsepic
