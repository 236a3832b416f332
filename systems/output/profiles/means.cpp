#include "systems/output/profiles/means.hpp"

#include <algorithm>

#include "systems/output/profiles/surface_bins.hpp"

namespace sparsepic {
namespace {

const std::array<std::string, 3> fluxes{"flux_x", "flux_y", "flux_z"};
const std::array<std::string, 6> nodal_quantities{"number",  fluxes[0],       fluxes[1],
                                                  fluxes[2], "speed_squared", "power"};

int profiles_index(const Scene& scene) { return Diagnostics::index_of(scene, ""); }

double ratio_above(double floor, double moment, double density) {
  return density > floor ? moment / density : 0;
}

}  // namespace

void add_profiles_diagnostic(Scene& scene, const Times& times) {
  std::vector<Measurement> all;
  for (std::size_t s = 0; s < scene.species.size(); ++s) {
    all.push_back({Items::particles, "number", Bins::energy, s});
    for (const std::string& quantity : nodal_quantities)
      all.push_back({Items::particles, quantity, Bins::nodes, s});
    all.push_back({Items::births, "number", Bins::nodes, s});
    all.push_back({Items::impacts, "number", Bins::own, s, &by_surface_and_energy});
  }
  all.insert(all.end(), {{Items::grids, "potential"}, {Items::grids, "field"}});
  Diagnostics::add(scene, {"", times, all});
}

std::int64_t profiles_every(const Scene& scene) {
  const int index = profiles_index(scene);
  return index < 0 ? 0 : scene.find<Diagnostics>()->all[index].times.every;
}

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

SpeciesMeans::SpeciesMeans(const WindowMeans& means, std::size_t species)
    : spec(means.scene.species[species]), energy_unit_(means.scene.elementary_charge()) {
  const Mesh& mesh = means.mesh;
  const auto fill = [&](Density& density, Items items, const std::string& quantity) {
    const std::span<const double> loads = means.of({items, quantity, Bins::nodes, species});
    density.update(mesh, [&](int g) { return loads.subspan(first_node(mesh, g), mesh.grids[g].nodes()); });
  };
  for (const std::string& quantity : nodal_quantities) fill(densities_[quantity], Items::particles, quantity);
  fill(births_, Items::births, "number");
}

std::vector<double> SpeciesMeans::velocity(int axis, const Sampler& sample,
                                           std::span<const double> floor) const {
  const std::vector<double> numbers = sample(density());
  std::vector<double> values = sample(density(fluxes[axis]));
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = ratio_above(floor[i], values[i], numbers[i]);
  return values;
}

std::vector<double> SpeciesMeans::temperature(const Sampler& sample, std::span<const double> floor) const {
  const std::vector<double> numbers = sample(density());
  std::vector<double> values = sample(density("speed_squared"));
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<double> flux = sample(density(fluxes[axis]));
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] -= flux[i] * ratio_above(floor[i], flux[i], numbers[i]);
  }
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = std::max(0.0, ratio_above(floor[i], values[i], numbers[i])) * spec.mass / 3 / energy_unit_;
  return values;
}

Access Means::access(const Scene& scene) { return Access().reads(components::means, profiles_index(scene)); }

bool Means::are_due(const Scene& scene, const Context& context) {
  return WindowMeans::are_due(scene, profiles_index(scene), context);
}

Means::Means(const Scene& whole_scene, const Context& context)
    : WindowMeans(whole_scene, profiles_index(whole_scene), context) {}

GridValues Means::fields() const {
  return [this](const Array<double>& component, int grid) {
    const std::span<const double> all = of({Items::grids, std::string(component.name)});
    return all.data() + all.size() / first_node(mesh, mesh.grid_count()) * first_node(mesh, grid);
  };
}

}  // namespace sparsepic
