#include "systems/output/profiles/means.hpp"

#include <algorithm>

namespace sparsepic {

void DensityFloor::include(std::span<const double> density) {
  constexpr double least_share = 1e-9;  // of the peak; round-off rules below it
  for (const double value : density) floor_ = std::max({floor_, -value, least_share * value});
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

std::vector<double> SpeciesMeans::velocity(int axis, const Sampler& sample, const DensityFloor& floor) const {
  const std::vector<double> density = sample(moment(density_moment));
  std::vector<double> values = sample(moment(flux_moment + axis));
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = floor.ratio(values[i], density[i]);
  return values;
}

std::vector<double> SpeciesMeans::temperature(const Sampler& sample, const DensityFloor& floor) const {
  const std::vector<double> density = sample(moment(density_moment));
  std::vector<double> values = sample(moment(square_moment));
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<double> flux = sample(moment(flux_moment + axis));
    for (std::size_t i = 0; i < values.size(); ++i) values[i] -= flux[i] * floor.ratio(flux[i], density[i]);
  }
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = std::max(0.0, floor.ratio(values[i], density[i])) * spec.mass / 3 / energy_unit_;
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
