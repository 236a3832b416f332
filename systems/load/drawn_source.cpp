#include <oneapi/tbb/enumerable_thread_specific.h>

#include "engine/api/parallel.hpp"
#include "systems/load/source.hpp"
#include "systems/load/species_start.hpp"
#include "systems/shared/sampling/density_map.hpp"
#include "systems/shared/units/thermal_speed.hpp"

namespace sparsepic {
namespace {

// A species' drifting Maxwellian, which may vary in space. For one thread.
class Maxwellian {
 public:
  Maxwellian(const Scene& scene, const SpeciesSpec& spec) : scene_(scene), mass_(spec.mass) {
    for (int axis = 0; axis < 3; ++axis) {
      const Expression& temperature = start_of(scene, spec).temperature[axis];
      is_temperature_[axis] = !temperature.is_constant();
      const Expression& spread = is_temperature_[axis] ? temperature : spec.thermal_speed[axis];
      spread_.emplace_back(spread, scene.mesh, false);
      drift_.emplace_back(spec.drift[axis], scene.mesh, true);
      warm_[axis] = !spread.is_zero();
    }
  }

  double thermal_speed(int axis, const UnitPoint& at) {
    const double spread = spread_[axis](at);
    return is_temperature_[axis] ? thermal_speed_of(scene_, spread, mass_) : spread;
  }

  std::array<double, 3> velocity(const UnitPoint& at, const Uniforms::Draw& draw) {
    std::array<double, 3> result;
    for (int axis = 0; axis < 3; ++axis) {
      result[axis] = drift_[axis](at);
      if (warm_[axis]) result[axis] += thermal_speed(axis, at) * normal_quantile(draw.velocity[axis]);
    }
    return result;
  }

 private:
  const Scene& scene_;
  double mass_;
  std::vector<Profile> spread_, drift_;
  std::array<bool, 3> is_temperature_{}, warm_{};
};

// Where a species' particles go: to the sites of its layout, or else as its density's map says.
struct Placement {
  // Rejection is exact but random, so a quiet start leaves it almost nothing to do.
  Placement(const Scene& scene, const SpeciesSpec& spec) : layout(start_of(scene, spec).layout) {
    if (!layout) map.emplace(spec.density, scene.mesh, spec.count, spec.quiet ? 1e-3 : 0.1);
  }
  double contrast() const { return layout ? layout->contrast() : map ? map->contrast() : 0; }

  const std::optional<CellLayout>& layout;
  std::optional<DensityMap> map;
};

// A layout sees the density at its sites alone. They may miss a spot, or one of them may stand for far more
// of it than there is.
std::string layout_warning(const Scene& scene, const SpeciesSpec& spec,
                           const std::optional<CellLayout>& layout) {
  if (!layout || spec.density.is_constant()) return "";
  const BoundedDensity bounded(spec.density, scene.mesh);
  if (!bounded.rules_out(layout->mean(), 0.02)) return bounded.warning();
  const bool misses_peak = bounded.highest_sample() > 4 * layout->contrast() * layout->mean();
  if (!misses_peak && !bounded.rules_out(layout->mean(), 0.5)) return "";
  return fmt::format(
      "{}: has a feature that is too small for the layout, whose sites find {:.3g} times its true mean; use "
      "more "
      "sites, or 'particles' in place of 'layout'",
      spec.density.source, layout->mean() / bounded.mean());
}

struct Drawn {
  std::uint64_t id;
  UnitPoint at;
  std::array<double, 3> velocity;
  double share = 0;  // of the species' weight, in a layout
};

// Draws particles from a species' expressions. For one thread.
class Sampler {
 public:
  Sampler(const Scene& scene, const SpeciesSpec& spec, const Placement& placement)
      : placement_(placement),
        uniforms_(scene.seed, spec.name, spec.quiet),
        density_(spec.density, scene.mesh, false),
        maxwellian_(scene, spec) {}

  template <class Take>
  void draw(std::uint64_t first, std::uint64_t last, const Take& take) {
    if (const std::optional<CellLayout>& layout = placement_.layout)
      layout->visit(first, std::min(last, layout->particles()), density_,
                    [&](std::uint64_t id, const UnitPoint& at, double share) {
                      take(Drawn{id, at, maxwellian_.velocity(at, uniforms_.draw(id)), share});
                    });
    std::array<Uniforms::Draw, DensityMap::batch_size> draws;
    for (; placement_.map && first < last; first += draws.size()) {
      const std::size_t count = std::min<std::uint64_t>(draws.size(), last - first);
      for (std::size_t i = 0; i < count; ++i) draws[i] = uniforms_.draw(first + i);
      placement_.map->place({draws.data(), count}, first, uniforms_, density_);
      for (std::size_t i = 0; i < count; ++i)
        take(Drawn{first + i, draws[i].position, maxwellian_.velocity(draws[i].position, draws[i])});
    }
  }

  // Draws a few particles, which also lets `check` find most faults in the expressions.
  double typical_thermal_speed(int dimension) {
    double sum = 0, samples = 0;
    draw(0, 1024, [&](const Drawn& drawn) {
      for (int axis = 0; axis < dimension; ++axis)
        sum += std::pow(maxwellian_.thermal_speed(axis, drawn.at), 2);
      ++samples;
    });
    return std::sqrt(sum / std::max(samples, 1.0) / dimension);
  }

 private:
  const Placement& placement_;
  Uniforms uniforms_;
  Profile density_;
  Maxwellian maxwellian_;
};

void fill(const Scene& scene, const SpeciesSpec& spec, const Placement& placement, Species& species) {
  using namespace components;
  if (placement.layout && !placement.layout->has_equal_weights()) {
    species.column(weight) = Buffer<double>(padded_rows(species.count));
    species.has_weights = true;
    species.weight_scale = 1;
  }
  const DomainGeometry geometry = scene.mesh.geometry();
  tbb::enumerable_thread_specific<Sampler> samplers([&] { return Sampler(scene, spec, placement); });
  constexpr std::size_t rows = 1 << 14;  // enough to repay a layout's search for the first of them
  parallel_each((species.count + rows - 1) / rows, 100 * rows, [&](std::size_t batch) {
    const std::size_t first = batch * rows, last = std::min(first + rows, species.count);
    samplers.local().draw(species.first_id + first, species.first_id + last, [&](const Drawn& drawn) {
      const std::size_t row = drawn.id - species.first_id;
      for (int axis = 0; axis < scene.mesh.dimension; ++axis)
        species.column(position, axis)[row] =
            geometry.axes[axis].confined(position_at(scene.mesh, axis, drawn.at[axis]));
      for (int axis = 0; axis < 3; ++axis) species.column(velocity, axis)[row] = drawn.velocity[axis];
      if (species.has_weights) species.column(weight)[row] = drawn.share * species.total_weight;
    });
  });
}

}  // namespace

std::vector<Point> first_drawn_places(const Scene& scene, const SpeciesSpec& spec, std::uint64_t count) {
  const Placement placement(scene, spec);
  std::vector<Point> places(count);
  Sampler(scene, spec, placement).draw(0, count, [&](const Drawn& drawn) {
    for (int axis = 0; axis < scene.mesh.dimension; ++axis)
      places[drawn.id][axis] = coordinate_at(scene.mesh, axis, drawn.at[axis]);
  });
  return places;
}

void fill_on_positions(const Scene& scene, const Species& leader, Species& species) {
  using namespace components;
  const SpeciesSpec& spec = scene.species[species.index];
  const Uniforms uniforms(scene.seed, spec.name, spec.quiet);
  tbb::enumerable_thread_specific<Maxwellian> maxwellians([&] { return Maxwellian(scene, spec); });
  parallel_ranges(species.count, 100, [&](std::size_t first, std::size_t last) {
    Maxwellian& maxwellian = maxwellians.local();
    for (std::size_t row = first; row < last; ++row) {
      UnitPoint at{};
      for (int axis = 0; axis < scene.mesh.dimension; ++axis) {
        species.column(position, axis)[row] = leader.column(position, axis)[row];
        const double fraction =
            leader.column(position, axis)[row] * scene.mesh.finest_width(axis) / scene.mesh.length[axis];
        at[axis] = scene.mesh.geometry().share_below(axis, fraction);
      }
      const std::array<double, 3> drawn = maxwellian.velocity(at, uniforms.draw(species.first_id + row));
      for (int axis = 0; axis < 3; ++axis) species.column(velocity, axis)[row] = drawn[axis];
    }
  });
  if (!leader.has_weights) return;
  species.column(weight) = Buffer<double>(padded_rows(species.count));
  const double scale = leader.total_weight > 0 ? species.total_weight / leader.total_weight : 0;
  for (std::size_t row = 0; row < species.count; ++row)
    species.column(weight)[row] = scale * leader.column(weight)[row];
  species.has_weights = true;
  species.weight_scale = 1;
}

ParticleSource drawn_source(const Scene& scene, const SpeciesSpec& spec) {
  const auto placement = std::make_shared<Placement>(scene, spec);
  return {spec.mean_density * placement->contrast(),
          Sampler(scene, spec, *placement).typical_thermal_speed(scene.mesh.dimension),
          [&scene, &spec, placement](Species& species) { fill(scene, spec, *placement, species); },
          placement->map ? placement->map->warning() : layout_warning(scene, spec, placement->layout)};
}

}  // namespace sparsepic
