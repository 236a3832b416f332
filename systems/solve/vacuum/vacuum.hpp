#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

// Adds the field of the walls' own potentials to what a solver has found with the walls grounded, and
// reads their charges for the history.
// `follows_degree` is for a solver whose order of accuracy rises with the splines' degree.
void install_vacuum(Setup& setup, bool follows_degree);

}  // namespace sparsepic
