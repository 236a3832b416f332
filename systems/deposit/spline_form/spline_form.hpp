#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

// Takes every particle to the nodes of every grid.
void install_direct_deposit(Setup& setup);

// Where P2M, M2M and M2G are all the built-in ones, they need not use monomials. They then keep the moments
// in the basis of B-splines, in which neighbouring boxes share their numbers.
void offer_spline_deposit(Setup& setup);

}  // namespace sparsepic
