// The units of a scene, and how pictures label their axes.
#pragma once

#include <string>

namespace sparsepic {

struct UnitLabels {
  bool is_si = false;
  int dimension = 2;

  // As "potential (V)".
  std::string of(const std::string& quantity, const std::string& si_unit) const {
    return quantity + " (" + (is_si ? si_unit : "plasma units") + ")";
  }
  std::string axis(const std::string& name) const { return name + (is_si ? " (m)" : " (Debye lengths)"); }
  std::string time_unit() const { return is_si ? "s" : "ωₚ⁻¹"; }
};

}  // namespace sparsepic
