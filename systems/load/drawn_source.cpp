#include <oneapi/tbb/enumerable_thread_specific.h>

#include "engine/api/parallel.hpp"
#include "systems/load/source.hpp"
#include "systems/sampling/density_map.hpp"

namespace sparsepic {
namespace {

// Draws particles from a species' expressions. For one thread.
class Sampler {
 public:
  Sampler(const Scene& scene, const SpeciesSpec& spec, const DensityMap& map)
      : spec_(spec),
        map_(map),
        uniforms_(scene.seed, spec.name, spec.quiet),
        density_(spec.density, scene.mesh, false) {
    for (int axis = 0; axis < 3; ++axis) {
      thermal_speed_.emplace_back(spec.thermal_speed[axis], scene.mesh, false);
      drift_.emplace_back(spec.drift[axis], scene.mesh, true);
      warm_[axis] = !spec.thermal_speed[axis].is_zero();
    }
  }

  // Calls take(particle, position, velocity).
  template <class Take>
  void draw(std::uint64_t first, std::uint64_t last, const Take& take) {
    std::array<Uniforms::Draw, DensityMap::batch_size> draws;
    for (; first < last; first += draws.size()) {
      const std::size_t count = std::min<std::uint64_t>(draws.size(), last - first);
      for (std::size_t i = 0; i < count; ++i) draws[i] = uniforms_.draw(first + i);
      map_.place({draws.data(), count}, first, uniforms_, density_);
      for (std::size_t i = 0; i < count; ++i) {
        const UnitPoint& at = draws[i].position;
        std::array<double, 3> velocity;
        for (int axis = 0; axis < 3; ++axis) {
          velocity[axis] = drift_[axis](at);
          if (warm_[axis])
            velocity[axis] += thermal_speed_[axis](at) * normal_quantile(draws[i].velocity[axis]);
        }
        take(first + i, at, velocity);
      }
    }
  }

  // Draws a few particles, which also lets `check` find most faults in the expressions.
  double typical_thermal_speed(int dimension) {
    constexpr int samples = 1024;
    double sum = 0;
    draw(0, samples, [&](std::uint64_t, const UnitPoint& at, const std::array<double, 3>&) {
      for (int axis = 0; axis < dimension; ++axis) sum += std::pow(thermal_speed_[axis](at), 2);
    });
    return std::sqrt(sum / samples / dimension);
  }

 private:
  const SpeciesSpec& spec_;
  const DensityMap& map_;
  Uniforms uniforms_;
  Profile density_;
  std::vector<Profile> thermal_speed_, drift_;
  std::array<bool, 3> warm_{};
};

void fill(const Scene& scene, const SpeciesSpec& spec, const DensityMap& map, Species& species) {
  const double cells = scene.mesh.finest_cells();
  tbb::enumerable_thread_specific<Sampler> samplers([&] { return Sampler(scene, spec, map); });
  parallel_ranges(species.count, 100, [&](std::size_t first, std::size_t last) {
    samplers.local().draw(species.first_id + first, species.first_id + last,
                          [&](std::uint64_t id, const UnitPoint& at, const std::array<double, 3>& velocity) {
                            const std::size_t row = id - species.first_id;
                            for (int axis = 0; axis < scene.mesh.dimension; ++axis)
                              species.column(components::position, axis)[row] =
                                  scene.mesh.has_walls(axis)
                                      ? std::min(at[axis] * cells, scene.mesh.highest_position())
                                  : at[axis] < 1 ? at[axis] * cells
                                                 : 0;
                            for (int axis = 0; axis < 3; ++axis)
                              species.column(components::velocity, axis)[row] = velocity[axis];
                          });
  });
}

// Rejection is exact but random, so a quiet start leaves it almost nothing to do.
DensityMap map_density(const Scene& scene, const SpeciesSpec& spec) {
  return {survey_density(spec.density, scene.mesh, spec.count), spec.quiet ? 1e-3 : 0.1};
}

}  // namespace

std::vector<Point> first_drawn_places(const Scene& scene, const SpeciesSpec& spec, std::uint64_t count) {
  const DensityMap map = map_density(scene, spec);
  std::vector<Point> places(count);
  Sampler(scene, spec, map)
      .draw(0, count, [&](std::uint64_t id, const UnitPoint& at, const std::array<double, 3>&) {
        for (int axis = 0; axis < scene.mesh.dimension; ++axis)
          places[id][axis] = scene.mesh.place(axis, at[axis]);
      });
  return places;
}

ParticleSource drawn_source(const Scene& scene, const SpeciesSpec& spec) {
  const auto map = std::make_shared<DensityMap>(map_density(scene, spec));
  return {spec.mean_density * map->contrast(),
          Sampler(scene, spec, *map).typical_thermal_speed(scene.mesh.dimension),
          [&scene, &spec, map](Species& species) { fill(scene, spec, *map, species); }};
}

}  // namespace sparsepic
