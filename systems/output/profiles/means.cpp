#include "systems/output/profiles/means.hpp"

#include <algorithm>

namespace sparsepic {
namespace {

double ratio_above(double floor, double moment, double density) {
  return density > floor ? moment / density : 0;
}

}  // namespace

DensityFloor::DensityFloor(const Extent& points) : points_(points) {
  for (int axis = 0; axis < 3; ++axis)
    if (points[axis] > 1) ripples_[axis].resize(entry_count(points) / points[axis]);
}

std::size_t DensityFloor::line_through(std::size_t point, int axis) const {
  const std::size_t stride = stride_along(points_, axis);
  return point / (stride * points_[axis]) * stride + point % stride;
}

void DensityFloor::include(std::size_t first, std::span<const double> density) {
  for (std::size_t i = 0; i < density.size(); ++i) {
    peak_ = std::max(peak_, density[i]);
    for (int axis = 0; density[i] < 0 && axis < 3; ++axis) {
      if (ripples_[axis].empty()) continue;
      double& deepest = ripples_[axis][line_through(first + i, axis)];
      deepest = std::max(deepest, -density[i]);
    }
  }
}

std::vector<double> DensityFloor::at(std::size_t first, std::size_t count) const {
  constexpr double least_share = 1e-9;  // of the peak; round-off rules below it
  std::vector<double> floor(count, least_share * peak_);
  for (int axis = 0; axis < 3; ++axis)
    for (std::size_t i = 0; i < count && !ripples_[axis].empty(); ++i)
      floor[i] = std::max(floor[i], ripples_[axis][line_through(first + i, axis)]);
  return floor;
}

SpeciesMeans::SpeciesMeans(const Scene& scene, const Mesh& mesh, std::size_t species,
                           std::span<const double> means)
    : spec(scene.species[species]), energy_unit_(scene.elementary_charge()) {
  const MeanLayout layout(mesh);
  for (int k = 0; k < moment_count; ++k)
    densities_[k].update(mesh, [&](int g) {
      return means.subspan(layout.loads(k) + first_node(mesh, g), mesh.grids[g].nodes());
    });
}

std::vector<double> SpeciesMeans::velocity(int axis, const Sampler& sample,
                                           std::span<const double> floor) const {
  const std::vector<double> density = sample(moment(density_moment));
  std::vector<double> values = sample(moment(flux_moment + axis));
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = ratio_above(floor[i], values[i], density[i]);
  return values;
}

std::vector<double> SpeciesMeans::temperature(const Sampler& sample, std::span<const double> floor) const {
  const std::vector<double> density = sample(moment(density_moment));
  std::vector<double> values = sample(moment(square_moment));
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<double> flux = sample(moment(flux_moment + axis));
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] -= flux[i] * ratio_above(floor[i], flux[i], density[i]);
  }
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = std::max(0.0, ratio_above(floor[i], values[i], density[i])) * spec.mass / 3 / energy_unit_;
  return values;
}

Access Means::access(const Scene& scene) {
  Access access = Access().reads(components::field_means);
  for (int s = 0; s < std::ssize(scene.species); ++s) access.reads(components::species_means, s);
  return access;
}

bool Means::are_due(const Scene& scene, const Context& context) {
  const Clock clock = context.clock();
  return clock.stage != Stage::fields && scene.is_due(profiles_every(scene), clock.row) &&
         context.output().keeps_files();
}

GridValues Means::fields() const {
  return [this](const Array<double>& component, int grid) {
    const std::size_t first = first_node(mesh, grid);
    return context_.read(components::field_means).data() +
           (component.name == components::potential.name ? first
                                                         : MeanLayout(mesh).nodes + mesh.dimension * first);
  };
}

}  // namespace sparsepic
