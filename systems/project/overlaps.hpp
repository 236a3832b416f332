#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "components/geometry/mesh_axis.hpp"

namespace sparsepic {

// The integrals of the products of one axis's splines, over a length of 1. This matrix takes a density's
// coefficients to its loads. It acts on every line of a table, and is kept as the steps of its factors.
class Overlaps {
 public:
  Overlaps(const NodeLine& line, int degree);

  void to_loads(std::span<double> table) const { apply(to_loads_, table); }
  void to_coefficients(std::span<double> table) const { apply(to_coefficients_, table); }

 private:
  // Adds a multiple of one node's value to another's, or scales it if the two are the same.
  struct Step {
    std::uint32_t to, from;
    double factor;
  };

  void apply(const std::vector<Step>& steps, std::span<double> table) const;

  NodeLine line_;
  std::vector<Step> to_loads_, to_coefficients_;
};

}  // namespace sparsepic
