#pragma once

#include "engine/api/isa.hpp"
#include "systems/numerics/locator.hpp"
#include "systems/totals/kernel.hpp"

namespace sparsepic {

using Vector3 = std::array<double, 3>;

// The Boris rotation of v, where t = (q / m) B dt / 2.
template <class T>
[[gnu::always_inline]] inline std::array<T, 3> boris_rotation(const std::array<T, 3>& v,
                                                              const std::array<T, 3>& t) {
  const T s = T(2.0) / (T(1.0) + t[0] * t[0] + t[1] * t[1] + t[2] * t[2]);
  const T a = v[0] + v[1] * t[2] - v[2] * t[1];
  const T b = v[1] + v[2] * t[0] - v[0] * t[2];
  const T c = v[2] + v[0] * t[1] - v[1] * t[0];
  return {v[0] + s * (b * t[2] - c * t[1]), v[1] + s * (c * t[0] - a * t[2]),
          v[2] + s * (a * t[1] - b * t[0])};
}

enum class Rotation { none, uniform, varying };

// What is the same for all the particles of a species in one step.
struct PushConstants {
  double half_kick = 0;           // (q / m) dt / 2
  std::array<Vector3, 3> turned;  // the unit vectors after a uniform rotation
  Vector3 cells_per_speed{};
  double cells = 1;
  std::array<bool, 3> periodic{};  // on the other axes, the walls look after what has left
};

struct PushColumns {
  WriteAxes position, velocity;
  ReadAxes electric, magnetic;
  std::size_t rows;
  // By axis. If given, they receive the history's sums, with every weight taken as 1.
  AxisSums *sums_before = nullptr, *sums_after = nullptr;
};

// Returns whether every particle is still finite.
using PushKernel = bool (*)(const PushConstants&, const PushColumns&);

// There are `dimension` velocity axes, or three. The others are left alone.
template <Isa>
PushKernel push_kernel(int dimension, int velocity_axes, Rotation rotation);

}  // namespace sparsepic
