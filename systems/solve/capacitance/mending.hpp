#pragma once

#include <map>
#include <vector>

#include "systems/solve/device/combinations.hpp"
#include "systems/solve/device/network.hpp"

namespace sparsepic {

// Where a network's equations, each divided by its node's permittivity, differ from those of the empty box.
struct Mending {
  // The unknown is a charge on the point. With these multiples of the points' potentials, it makes the node's
  // own.
  struct Equation {
    int point;
    Combination excess;
    double scale;  // that makes it about as large as the others
  };

  explicit Mending(const Network& network);

  Boundaries boundary;      // of the box
  std::vector<int> points;  // the nodes that the equations use
  std::vector<Equation> equations;
  int drain = -1;  // among the points
  double drain_capacitance = 0;

 private:
  int point_of(int node);
  void compare(const Network& network, int node);

  std::map<int, int> point_of_;
};

}  // namespace sparsepic
