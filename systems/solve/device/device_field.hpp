#pragma once

#include <functional>

#include "engine/api/registry.hpp"
#include "systems/solve/device/network_solver.hpp"

namespace sparsepic {

// Whether the scene has objects, or conductors whose potential is not given.
bool is_device(const Scene& scene);

struct DeviceSolve {
  std::function<NetworkSolver(const Network&)> make_solver;
  double bytes_per_node = 0;  // that the solver takes
  bool has_space_charge = true;
};

// Adds the tasks that find the whole field of such a scene, on its one grid.
void install_device_field(Setup& setup, const DeviceSolve& how);

}  // namespace sparsepic
