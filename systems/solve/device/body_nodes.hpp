#pragma once

#include <map>

#include "systems/solve/device/combinations.hpp"
#include "systems/solve/device/network.hpp"

namespace sparsepic {

// A known potential on a line, at a distance in cells.
struct LineSample {
  double at;
  Combination value;
};

struct BodyFilling {
  Combination potential;
  Combination field;  // for each of its components, from the same one at other nodes
};

// By node, for those in bodies that a particle's shape can reach, as continuation.hpp describes. Each is
// reached along axes, from the last nodes in the plasma.
std::map<int, BodyFilling> fill_bodies(const Network& network);

}  // namespace sparsepic
