// The units on the axes of charts and pictures.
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
  // Of a sum over the domain, which lacks an axis in 2D and two in 1D.
  std::string total(const std::string& quantity, const std::string& si_unit) const {
    const std::string across = dimension == 3 ? "" : dimension == 2 ? "per m" : "per m²";
    if (is_si && si_unit.empty() && across.empty()) return quantity;
    return of(quantity, si_unit + (si_unit.empty() || across.empty() ? "" : " ") + across);
  }
  std::string axis(int index) const {
    return "xyz"[index] + std::string(is_si ? " (m)" : " (Debye lengths)");
  }
  std::string time_unit() const { return is_si ? "s" : "ωₚ⁻¹"; }
  std::string time() const { return "time (" + time_unit() + ")"; }
};

}  // namespace sparsepic
