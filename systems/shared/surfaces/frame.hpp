// Directions at a surface.
#pragma once

#include <array>
#include <cmath>

namespace sparsepic {

using Direction = std::array<double, 3>;

inline double dot(const Direction& a, const Direction& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

inline Direction moved(const Direction& from, const Direction& along, double distance) {
  return {from[0] + distance * along[0], from[1] + distance * along[1], from[2] + distance * along[2]};
}

inline Direction unit(const Direction& vector) {
  return moved({}, vector, 1 / std::sqrt(dot(vector, vector)));
}

// Two unit vectors across a unit normal and each other. The first has no z, so it lies in a 2D domain.
inline std::array<Direction, 2> tangents_of(const Direction& normal) {
  const double planar = std::hypot(normal[0], normal[1]);
  if (planar == 0) return {{{1, 0, 0}, {0, 1, 0}}};
  const double x = normal[0] / planar, y = normal[1] / planar;
  return {{{-y, x, 0}, {-normal[2] * x, -normal[2] * y, planar}}};
}

}  // namespace sparsepic
