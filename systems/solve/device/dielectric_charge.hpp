#pragma once

#include <span>
#include <utility>
#include <vector>

#include "systems/solve/device/network.hpp"

namespace sparsepic {

// Shares a charge on a dielectric among the nodes around it. Each node's linear share is weighted by the
// permittivity on the way to it. For a flat surface that gives every node its exact potential, wherever
// between them the surface lies.
class DielectricCharge {
 public:
  explicit DielectricCharge(const Network& network);

  // The position is in finest cells, and the sums are by node.
  void deposit(const std::array<double, 3>& position, double charge, std::span<double> sums) const;
  // To a table of nodes and terminals, in which nothing lies past a wall.
  void add(std::span<const double> sums, std::span<double> charges) const;

 private:
  const Lattice& lattice_;
  std::vector<double> permittivity_;             // by node
  std::vector<std::pair<int, int>> past_walls_;  // such a node, and the end that takes its share
};

}  // namespace sparsepic
