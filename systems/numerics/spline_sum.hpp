#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/api/task.hpp"

namespace sparsepic {

// A function on the box that is a sum of splines over several grids.
struct SplineSum {
  struct Term {
    Levels levels;
    const double* values;  // by node, x slowest
    double factor = 1;
  };

  int dimension = 2;
  int degree = 1;
  int slope_axis = -1;  // along which each term is differentiated, in units of its own cell
  std::vector<Term> terms{};

  // Exact values at the points j h of the regular grid of this level, x slowest: whole slices from `first_x`.
  void sample(int level, std::size_t first_x, std::span<double> out) const;
  std::vector<double> sample(int level) const;
  // At a place given as fractions of the domain.
  double value_at(const std::array<double, 3>& place) const;
};

// The task must read components::potential.
SplineSum potential_sum(const Context& context);
// The task must read field_source(mesh).
SplineSum field_sum(const Context& context, int axis);

}  // namespace sparsepic
