// The highest value of a steady density, however small the place where it lies.
#pragma once

#include <string>

#include "components/mesh.hpp"
#include "engine/api/expression.hpp"

namespace sparsepic {

struct PeakDensity {
  double value = 0;     // the true peak is at most 2% higher
  std::string warning;  // names the key, if that could not be shown; else it is empty
};

// Throws an InputError where the density is negative or not finite.
PeakDensity peak_density(const Expression& density, const MeshShape& mesh);

}  // namespace sparsepic
