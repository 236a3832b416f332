#pragma once

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/api/task.hpp"
#include "systems/shared/splines/extent.hpp"

namespace sparsepic {

// A function on the domain that is a sum of splines over several grids.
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
  std::array<bool, 3> walled{};
  std::shared_ptr<const std::vector<std::vector<double>>> storage{};  // of terms that nothing else holds

  // With no terms yet.
  static SplineSum on(const MeshShape& mesh);

  Grid grid(const Levels& levels) const { return {levels, 1, -1, degree, walled}; }
  // The regular grid of these levels has the points j h, from 0 up to the high wall or one short of the
  // period.
  Extent points(const Levels& levels) const;
  // Exact values at those points, x slowest: whole slices from `first_x`.
  void sample(const Levels& levels, std::size_t first_x, std::span<double> out) const;
  std::vector<double> sample(const Levels& levels) const;
  // The exact mean along one axis, as a function that no longer varies along it.
  SplineSum mean_along(int axis) const;
  // The mean over the other axes, at the points of one.
  std::vector<double> profile(int axis, int level) const;
  // At a place given as fractions of the domain.
  double value_at(const std::array<double, 3>& place) const;
};

// A grid's share of an array that is laid out as the component is.
using GridValues = std::function<const double*(const Array<double>& component, int grid)>;
SplineSum potential_sum(const Mesh& mesh, const GridValues& values);
SplineSum field_sum(const Mesh& mesh, const GridValues& values, int axis);

// The task must read components::potential.
SplineSum potential_sum(const Context& context);
// The task must read field_source(mesh).
SplineSum field_sum(const Context& context, int axis);

}  // namespace sparsepic
