#pragma once

#include <optional>
#include <string>
#include <vector>

#include "components/physical_constants.hpp"
#include "engine/api/scene.hpp"

namespace sparsepic {

// Marks a snapshot whose factors are all 1 for want of [units].
constexpr const char* not_in_si_comment =
    "Not in SI: lengths are Debye lengths, and times inverse plasma frequencies.";

// One of the engine's units in SI.
struct SiUnit {
  double factor = 1;
  std::vector<double> dimension = std::vector<double>(7);  // powers of m, kg, s, A, K, mol and cd
};

struct SiUnits {
  SiUnit number, length, time, mass, charge, momentum, weight, charge_density, potential, field;
  SiUnit number_density, velocity, temperature;  // a temperature is an energy
  bool known = false;                            // whether the factors do lead to SI

  // Without `units`, every factor is 1.
  SiUnits(const std::optional<Units>& units, int dimension);
  explicit SiUnits(const Scene& scene) : SiUnits(scene.units, scene.mesh.dimension) {
    known = known || scene.is_si();
    temperature.factor *= scene.elementary_charge();
  }
};

// What follows a number in a message: " s" in an SI scene, and nothing in plasma units.
inline std::string si_suffix(const Scene& scene, const std::string& symbol) {
  return scene.is_si() ? " " + symbol : "";
}

}  // namespace sparsepic
