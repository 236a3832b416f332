// Gauss's law at a network's free nodes, with every terminal grounded.
#pragma once

#include <functional>
#include <span>

#include "systems/solve/device/network.hpp"

namespace sparsepic {

// Both are by node. The charge is zero at the nodes that are not free, and their potential is left undefined.
// Without a terminal, the charge adds up to zero, and the potential has any constant added.
using NetworkSolver = std::function<void(std::span<const double> charge, std::span<double> potential)>;

NetworkSolver factorise_network(const Network& network);

}  // namespace sparsepic
