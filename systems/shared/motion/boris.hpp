// The pieces of Boris's step: half a kick by E, a rotation about B, and another half kick.
#pragma once

#include <array>

#include "systems/shared/chunks/locator.hpp"

namespace sparsepic {

using Vector3 = std::array<double, 3>;

// The rotation of v, where t = (q / m) B dt / 2.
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

// (q / m) dt / 2, for the species' own step.
inline double half_kick_of(const SpeciesInfo& species, double dt) {
  return species.charge / species.mass * dt * static_cast<double>(species.every) / 2;
}

inline Vector3 at_row(const ReadAxes& column, std::size_t row, double factor = 1) {
  return {factor * column[0][row], factor * column[1][row], factor * column[2][row]};
}

}  // namespace sparsepic
