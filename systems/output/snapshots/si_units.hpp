#pragma once

#include <optional>
#include <vector>

#include "engine/scene.hpp"

namespace sparsepic {

// One of the engine's units in SI.
struct SiUnit {
  double factor = 1;
  std::vector<double> dimension = std::vector<double>(7);  // powers of m, kg, s, A, K, mol and cd
};

struct SiUnits {
  SiUnit number, length, time, mass, charge, momentum, weight, charge_density, potential, field;

  // Without `units`, every factor is 1.
  SiUnits(const std::optional<Units>& units, int dimension);
};

}  // namespace sparsepic
