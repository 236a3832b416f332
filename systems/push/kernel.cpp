#include "systems/push/kernel.hpp"

#include "systems/shared/simd.hpp"

namespace sparsepic {
namespace {

using simd::Batch;

template <int Dim, int Axes, Rotation Turn>
[[gnu::flatten]] bool push(const PushConstants& given_constants, const PushColumns& given_columns) {
  const PushConstants constants = given_constants;  // copies, which no store can alias
  const PushColumns columns = given_columns;
  const Batch half_kick(constants.half_kick), cells(constants.cells), per_cells(1 / constants.cells);
  Batch poison(0.0);

  for (std::size_t row = 0; row < columns.rows; row += simd::lanes) {
    std::array<Batch, 3> v{Batch(0.0), Batch(0.0), Batch(0.0)}, field = v;
    for (int axis = 0; axis < Axes; ++axis) {
      field[axis] = simd::load(columns.electric[axis] + row);
      v[axis] = xsimd::fma(half_kick, field[axis], simd::load(columns.velocity[axis] + row));
    }
    if constexpr (Turn == Rotation::uniform) {
      const std::array<Batch, 3> before = v;
      for (int axis = 0; axis < Axes; ++axis) {
        v[axis] = before[0] * constants.turned[0][axis];
        for (int k = 1; k < Axes; ++k)
          v[axis] = xsimd::fma(before[k], Batch(constants.turned[k][axis]), v[axis]);
      }
    } else if constexpr (Turn == Rotation::varying) {
      std::array<Batch, 3> t;
      for (int axis = 0; axis < 3; ++axis) t[axis] = half_kick * simd::load(columns.magnetic[axis] + row);
      v = boris_rotation(v, t);
    }

    Batch checked(0.0);
    for (int axis = 0; axis < Axes; ++axis) {
      v[axis] = xsimd::fma(half_kick, field[axis], v[axis]);
      simd::store(columns.velocity[axis] + row, v[axis]);
      Batch last = v[axis];
      if (axis < Dim) {
        // The box is a power of two wide, so this wraps exactly, however often a particle crosses it.
        double* position = columns.position[axis] + row;
        const Batch moved = xsimd::fma(v[axis], Batch(constants.cells_per_speed[axis]), simd::load(position));
        last = moved - cells * simd::floor(moved * per_cells);
        simd::store(position, xsimd::select(last < cells, last, Batch(0.0)));
      }
      checked = axis == 0 ? last : checked + last;
    }
    poison = xsimd::fma(checked, Batch(0.0), poison);  // stays zero unless something is not finite
  }
  return xsimd::hadd(poison) == 0;
}

template <Rotation Turn>
PushKernel with_axes(int dimension, int velocity_axes) {
  if (dimension == 3) return push<3, 3, Turn>;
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
