// The built-in cross sections of argon.
#pragma once

#include <vector>

#include "components/physical_constants.hpp"
#include "systems/collide/input/collisions.hpp"

namespace sparsepic {

inline constexpr double argon_mass = 39.948 * si::atomic_mass_unit;

// The fits of Phelps and Petrović, Plasma Sources Sci. Technol. 8, R21 (1999).
std::vector<Process> electrons_in_argon();

// The fits of Phelps, J. Appl. Phys. 76, 747 (1994). They diverge at rest, so below 1e-4 eV they keep their
// value there, as in his tables.
std::vector<Process> argon_ions_in_argon();

}  // namespace sparsepic
