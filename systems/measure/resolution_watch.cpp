#include "systems/measure/resolution_watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/platform/ranks.hpp"
#include "systems/shared/limits/plasma_limits.hpp"

namespace sparsepic {
namespace {

// The bins hold about a thousand particles each, so that noise does not pass for a peak.
PlasmaPeak densest_bin(const Context& context, const SpeciesInfo& species) {
  const Mesh& mesh = context.mesh();
  const int level =
      std::min(static_cast<int>(std::bit_width(species.total_count / 2048)) / mesh.dimension, mesh.level);
  const std::size_t bins = std::size_t{1} << (level * mesh.dimension);
  enum Sum { weight, square, first_velocity, sum_count = first_velocity + 3 };
  std::vector<double> sums(bins * sum_count);
  std::array<std::span<const double>, 3> position, velocity;
  for (int axis = 0; axis < mesh.dimension; ++axis) {
    position[axis] = context.read(species, components::position, axis);
    velocity[axis] = context.read(species, components::velocity, axis);
  }
  const DomainGeometry geometry = mesh.geometry();
  const std::span<const double> weights = context.read(species, components::weight);
  for (std::size_t row = 0; row < species.count; ++row) {
    std::size_t bin = 0;
    for (int axis = 0; axis < mesh.dimension; ++axis)
      bin = bin << level |
            static_cast<std::size_t>(
                geometry.share_below(axis, geometry.axes[axis].fraction(position[axis][row])) * (1 << level));
    double* const own = &sums[bin % bins * sum_count];
    const double w = weights.empty() ? 1 : weights[row];
    own[weight] += w;
    for (int axis = 0; axis < mesh.dimension; ++axis) {
      own[square] += w * velocity[axis][row] * velocity[axis][row];
      own[first_velocity + axis] += w * velocity[axis][row];
    }
  }
  ranks::sum(sums);

  const double* densest = sums.data();
  for (std::size_t bin = 0; bin < bins; ++bin)
    if (sums[bin * sum_count + weight] > densest[weight]) densest = &sums[bin * sum_count];
  if (!(densest[weight] > 0)) return {};
  const double mean_square = densest[square] / densest[weight];
  double variance = mean_square;
  for (int axis = 0; axis < mesh.dimension; ++axis)
    variance -= std::pow(densest[first_velocity + axis] / densest[weight], 2);
  // A beam that was born cold has a spread only because its parts have been accelerated for different times.
  constexpr double cold_beam = 0.2;
  return {geometry.mean_density(densest[weight] * species.weight_scale * static_cast<double>(bins)),
          variance > cold_beam * mean_square ? std::sqrt(variance / mesh.dimension) : 0};
}

}  // namespace

void install_resolution_watch(Setup& setup) {
  using namespace components;
  constexpr std::int64_t steps_between_looks = 512;
  using Check = std::function<std::optional<std::string>(const Scene&, const std::vector<PlasmaPeak>&)>;
  const Check slope_heating = [&mesh = setup.mesh](const Scene& scene, const std::vector<PlasmaPeak>& peaks) {
    return slope_heating_warning(scene, peaks, mesh);
  };
  setup.add_task(
      "resolution",
      Access().reads_previous(position).reads_previous(velocity).reads_previous(weight).communicates(),
      [&scene = setup.scene, checks = std::vector<Check>{plasma_frequency_warning, debye_length_warning,
                                                         slope_heating}](const Context& context) mutable {
        const std::int64_t step = context.clock().step;
        if (step == 0 || step % steps_between_looks != 0 || checks.empty()) return;
        std::vector<PlasmaPeak> peaks;
        for (const SpeciesInfo& species : context.species()) peaks.push_back(densest_bin(context, species));
        std::erase_if(checks, [&](const Check& check) {
          const std::optional<std::string> warning = check(scene, peaks);
          if (warning) context.warn(fmt::format("by step {}, {}", step, *warning));
          return warning.has_value();
        });
      });
}

}  // namespace sparsepic
