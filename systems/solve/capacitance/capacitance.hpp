#pragma once

#include "engine/api/isa.hpp"
#include "systems/solve/capacitance/dense_system.hpp"
#include "systems/solve/device/network_solver.hpp"

namespace sparsepic {

// For a network in 2D or 3D.
NetworkSolver make_capacitance_solver(const Network& network, const IterationLimits& limits, Isa isa);

}  // namespace sparsepic
