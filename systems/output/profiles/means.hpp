// The means over time, as functions on the domain.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "systems/device/means.hpp"
#include "systems/numerics/density.hpp"

namespace sparsepic {

// The density below which a ratio to it means nothing. Sparse grids leave ripples where there are no
// particles, and the deepest of them shows their size.
class DensityFloor {
 public:
  void include(std::span<const double> density);
  double ratio(double moment, double density) const { return density > floor_ ? moment / density : 0; }

 private:
  double floor_ = 0;
};

class SpeciesMeans {
 public:
  // Takes values of a function, always at the same points.
  using Sampler = std::function<std::vector<double>(const SplineSum&)>;

  SpeciesMeans(const Scene& scene, const Mesh& mesh, std::size_t species, std::span<const double> means);

  const SpeciesSpec& spec;

  SplineSum moment(int which) const { return densities_[which].splines(); }
  std::vector<double> velocity(int axis, const Sampler& sample, const DensityFloor& floor) const;
  // The mean of the three axes', in eV in an SI scene.
  std::vector<double> temperature(const Sampler& sample, const DensityFloor& floor) const;

 private:
  double energy_unit_;
  std::array<Density, moment_count> densities_;
};

class Means {
 public:
  // For a task that uses them.
  static Access access(const Scene& scene);
  static bool are_due(const Scene& scene, const Context& context);

  Means(const Scene& whole_scene, const Context& context)
      : scene(whole_scene), mesh(context.mesh()), context_(context) {}

  const Scene& scene;
  const Mesh& mesh;

  SplineSum potential() const { return potential_sum(mesh, fields()); }
  SplineSum field(int axis) const { return field_sum(mesh, fields(), axis); }
  SpeciesMeans species(std::size_t index) const { return {scene, mesh, index, numbers(index)}; }
  // In a MeanLayout.
  std::span<const double> numbers(std::size_t species) const {
    return context_.read(components::species_means, static_cast<int>(species));
  }

 private:
  GridValues fields() const;

  const Context& context_;
};

}  // namespace sparsepic
