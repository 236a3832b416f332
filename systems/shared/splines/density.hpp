#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "engine/api/task.hpp"
#include "systems/shared/bases/galerkin_basis.hpp"
#include "systems/shared/splines/spline_sum.hpp"

namespace sparsepic {

// The charge density as a sum of splines over the grids, with the combination's coefficients folded in.
// For hsg it is the particles' L2 projection onto the space. Its images have the same sign in every wall, so
// a uniform plasma is uniform into the corners.
class Density {
 public:
  // The task must read components::charge.
  void update(const Context& context);
  // The density of anything else that was deposited as the charge is, given each grid's nodal loads.
  void update(const Mesh& mesh, const std::function<std::span<const double>(int grid)>& load_of);

  // The amplitude a of a cos(k.x + theta), for a whole number of waves along each axis.
  double mode_amplitude(const std::array<int, 3>& waves) const;
  // Valid while this lasts.
  SplineSum splines() const;

 private:
  void project(int grid);
  void add_images(int grid);

  const Mesh* mesh_ = nullptr;
  std::vector<Buffer<double>> values_;
  std::optional<GalerkinBasis> basis_;
  std::vector<Folding> foldings_;
};

// The Fourier transform of a unit B-spline, at `angle` = k h / 2.
double spline_transform(int degree, double angle);

}  // namespace sparsepic
