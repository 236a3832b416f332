#pragma once

#include <cmath>

#include "engine/api/scene.hpp"

namespace sparsepic {

// The spread of one component of the velocity. The temperature is as a scene gives it: in eV, or as m v^2 in
// plasma units.
inline double thermal_speed_of(const Scene& scene, double temperature, double mass) {
  return std::sqrt(temperature * scene.elementary_charge() / mass);
}

}  // namespace sparsepic
