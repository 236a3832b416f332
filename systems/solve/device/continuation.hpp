// Carries the plasma's potential and field on to the nodes that particles reach, but that lie in a body or
// past a wall. Their true values would put a kink into the splines, and spoil the field in the last cell.
//
// Along each axis, the potential goes on into a conductor as its own image: as far below the conductor's
// potential as it is above it at the same distance outside. Into a dielectric it goes on in a straight line.
// The charge on such a node is handed back by the transpose of the same rule. So a particle's charge passes
// smoothly to a conductor as it nears it, none is lost, and the force stays the gradient of the energy.
#pragma once

#include <span>
#include <vector>

#include "systems/solve/device/network.hpp"

namespace sparsepic {

struct WeightedEntry {
  int entry;
  double weight;
};
using Combination = std::vector<WeightedEntry>;

// Sets some entries of a table to combinations of another's entries, or of its own, in the order added.
class Combinations {
 public:
  void add(int target, Combination terms);

  void apply(const double* from, double* to) const;
  // Moves what `given` has on the targets to their terms in `table`, which starts as a copy of it.
  void hand_back(const double* given, double* table) const;

 private:
  std::vector<int> targets_;
  std::vector<std::size_t> starts_{0};
  Combination terms_;
};

struct Continuation {
  explicit Continuation(const Network& network);

  Combinations potential;  // from the true potentials of nodes and terminals
  // These mend E where centred differences of the true potential are wrong. None is made if E is a slope.
  Combinations field_from_potential, field_from_field;
};

}  // namespace sparsepic
