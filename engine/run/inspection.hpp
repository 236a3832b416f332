// Looks at a simulation between its steps, for the commands and the tests.
#pragma once

#include <vector>

#include "engine/run/simulation.hpp"

namespace sparsepic {

// The particles' own field at each particle: by axis, in the order loaded.
std::vector<std::vector<double>> particle_field(Simulation& simulation);

// One of the plan's probes, on a regular grid of these levels.
Sample sample_probe(Simulation& simulation, const Probe& probe, const Levels& levels);

}  // namespace sparsepic
