// Carries the plasma's potential and field on to the nodes that particles reach, but that lie in a body or
// past a wall. Their true values would put a kink into the splines, and spoil the field in the last cell.
//
// Along each axis, the potential goes on into a conductor as its own image: as far below the conductor's
// potential as it is above it at the same distance outside. Into a dielectric it goes on in a straight line.
// The charge on such a node is handed back by the transpose of the same rule. So a particle's charge passes
// smoothly to a conductor as it nears it, none is lost, and the force stays the gradient of the energy.
#pragma once

#include "systems/solve/device/combinations.hpp"
#include "systems/solve/device/network.hpp"

namespace sparsepic {

struct Continuation {
  explicit Continuation(const Network& network);

  Combinations potential;  // from the true potentials of nodes and terminals
  // These mend E where centred differences of the true potential are wrong. None is made if E is a slope.
  Combinations field_from_potential, field_from_field;
};

}  // namespace sparsepic
