#pragma once

#include <vector>

#include "systems/solve/capacitance/axis_waves.hpp"
#include "systems/solve/device/lattice.hpp"

namespace sparsepic {

// The potential that a unit charge on one node of an empty box makes on another. By the method of images, it
// is a sum over the charge's mirror images of one function of the distance, which is kept as a table. A box
// without a conductor has a uniform background.
class BoxGreen {
 public:
  BoxGreen(const Lattice& lattice, const Boundaries& boundary);

  double operator()(const NodeIndex& a, const NodeIndex& b) const;

 private:
  std::vector<AxisWaves> axes_;
  Extent distances_{};
  std::vector<double> table_;
};

}  // namespace sparsepic
