// The diagnostic that [output] asks for with profiles_every, and its means as functions on the domain.
#pragma once

#include <functional>
#include <map>
#include <span>
#include <vector>

#include "systems/shared/means/diagnostic.hpp"
#include "systems/shared/splines/density.hpp"

namespace sparsepic {

void add_profiles_diagnostic(Scene& scene, const Times& times);
// 0 if the scene has no such diagnostic.
std::int64_t profiles_every(const Scene& scene);

// The density below which a ratio to it means nothing. Sparse grids leave ripples where there are no
// particles. These run along the axes, so the deepest one in line with a point shows their size there.
class DensityFloor {
 public:
  explicit DensityFloor(const Extent& points);

  // Both take a run of the points, in the order of a C array.
  void include(std::size_t first, std::span<const double> density);
  std::vector<double> at(std::size_t first, std::size_t count) const;

 private:
  std::size_t line_through(std::size_t point, int axis) const;

  Extent points_;
  std::array<std::vector<double>, 3> ripples_;  // by axis and line; none if the axis has one point
  double peak_ = 0;
};

class SpeciesMeans {
 public:
  // Takes values of a function, always at the same points.
  using Sampler = std::function<std::vector<double>(const SplineSum&)>;

  SpeciesMeans(const WindowMeans& means, std::size_t species);

  const SpeciesSpec& spec;

  // Per unit volume.
  SplineSum density(const std::string& quantity = "number") const {
    return densities_.at(quantity).splines();
  }
  SplineSum births() const { return births_.splines(); }
  std::vector<double> velocity(int axis, const Sampler& sample, std::span<const double> floor) const;
  // The mean of the three axes', in eV in an SI scene.
  std::vector<double> temperature(const Sampler& sample, std::span<const double> floor) const;

 private:
  double energy_unit_;
  std::map<std::string, Density> densities_;
  Density births_;
};

class Means : public WindowMeans {
 public:
  // For a task that uses them.
  static Access access(const Scene& scene);
  static bool are_due(const Scene& scene, const Context& context);

  Means(const Scene& whole_scene, const Context& context);

  SplineSum potential() const { return potential_sum(mesh, fields()); }
  SplineSum field(int axis) const { return field_sum(mesh, fields(), axis); }
  SpeciesMeans species(std::size_t index) const { return {*this, index}; }

 private:
  GridValues fields() const;
};

}  // namespace sparsepic
