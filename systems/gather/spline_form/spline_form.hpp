#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

// Takes every grid to every particle.
void install_direct_gather(Setup& setup);

// Where G2L, L2L and L2P are all the built-in ones, they need not use monomials. They then keep the field in
// the basis of B-splines, in which neighbouring boxes share their numbers.
void offer_spline_gather(Setup& setup);

}  // namespace sparsepic
