#pragma once

#include <cstdint>
#include <vector>

#include "systems/shared/sampling/profile.hpp"

namespace sparsepic {

// A cell of a binary tree over the unit domain, with what samples showed of a density in it.
struct SurveyCell {
  UnitPoint lower{};
  double mass = 0, low = 0, high = 0;
  std::uint32_t child = 0;  // the lower half; the upper follows it. None: 0
  std::array<std::uint8_t, 3> halvings{};
  std::uint8_t axis = 0;  // that it is, or would be, halved along

  double width(int along) const { return 1 / static_cast<double>(std::uint64_t{1} << halvings[along]); }
  double volume() const { return width(0) * width(1) * width(2); }
};

// Halves the domain evenly along the axes that the density depends on, and then further wherever it varies
// most, with an effort in proportion to the particles. The root comes first, and children after parents.
// There are no cells if every sample was zero. Throws an InputError if one is negative or not finite.
std::vector<SurveyCell> survey_density(const Expression& density, const MeshShape& mesh,
                                       std::uint64_t particles);

}  // namespace sparsepic
