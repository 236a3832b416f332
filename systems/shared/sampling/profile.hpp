#pragma once

#include <fmt/format.h>

#include <cmath>

#include "components/mesh.hpp"
#include "engine/api/errors.hpp"
#include "engine/api/expression.hpp"

namespace sparsepic {

// A place, as the share of the volume below it on each axis. So what is even in these is even in volume.
using UnitPoint = std::array<double, 3>;

inline double coordinate_at(const MeshShape& mesh, int axis, double share) {
  return mesh.place(axis, mesh.geometry().fraction_holding(axis, share));
}
// In the cells in which positions are stored.
inline double position_at(const MeshShape& mesh, int axis, double share) {
  return mesh.geometry().fraction_holding(axis, share) * mesh.along(axis).end();
}
inline Point point_at(const MeshShape& mesh, const UnitPoint& at, double time = 0) {
  return {coordinate_at(mesh, 0, at[0]), coordinate_at(mesh, 1, at[1]), coordinate_at(mesh, 2, at[2]), time};
}

// Irrational strides spread the places evenly, and keep them off single points, lines and the domain's sides.
inline Point scattered_place(const MeshShape& mesh, int place) {
  constexpr std::array strides{0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
  Point point{};
  for (int axis = 0; axis < mesh.dimension; ++axis)
    point[axis] = mesh.origin[axis] + std::fmod(place * strides[axis], 1) * mesh.length[axis];
  return point;
}

// A function of position from the scene, which must be finite wherever it is used. For one thread.
class Profile {
 public:
  Profile(const Expression& expression, const MeshShape& mesh, bool may_be_negative)
      : expression_(expression), mesh_(mesh), may_be_negative_(may_be_negative), evaluate_(expression) {}

  double operator()(const UnitPoint& at) {
    const Point point = point_at(mesh_, at);
    const double value = evaluate_(point);
    if (!std::isfinite(value) || (value < 0 && !may_be_negative_)) [[unlikely]]
      refuse(fmt::format("is {} at {}",
                         std::isfinite(value) ? fmt::format("negative ({:.6g})", value) : "not finite",
                         describe_position(point, mesh_.geometry())));
    return value;
  }

  [[noreturn]] void refuse(const std::string& reason) const {
    throw InputError(expression_.source + ": " + reason);
  }

 private:
  const Expression& expression_;
  const MeshShape& mesh_;
  bool may_be_negative_;
  Evaluator evaluate_;
};

}  // namespace sparsepic
