#include "systems/average/slow_events.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/api/plan.hpp"
#include "engine/api/rates.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/average/samples.hpp"

namespace sparsepic {

SlowEvents::SlowEvents(Setup& setup) {
  using namespace components;
  const Scene& scene = setup.scene;
  const MeanLayout layout(setup.mesh);
  const auto add = [&](const std::string& name, std::int64_t every, const Array<double>& source, int part,
                       int species, std::size_t first_mean, bool is_on_grids) {
    if (!setup.plan().writes(source, part)) return;
    const std::size_t length = source.bytes(setup.mesh, part) / sizeof(double);
    series_.push_back({every, source, part, setup.add_state(name, length), species, first_mean, size_,
                       !is_on_grids || (scene.features & with_auto_grids) == 0});
    setup.plan().states.back().is_on_grids = is_on_grids;
    size_ += length;
  };
  const std::vector<std::int64_t> spans = spans_of(scene);
  for (int s = 0; s < std::ssize(scene.species); ++s) {
    const SpeciesSpec& species = scene.species[s];
    if (species.every > 1)
      add(fmt::format("last impacts of {}", species.name), species.every, push_spectra, s, s,
          layout.wall_spectrum(0), false);
    for (std::size_t k = 1; k < spans.size(); ++k)
      add(fmt::format("last births of {} for every {}", species.name, spans[k]), spans[k], birth_sample,
          birth_part(scene, k, s), s, layout.loads(birth_moment), true);
  }
}

void SlowEvents::declare(Access& access) const {
  for (const Series& series : series_) access.updates(series.latest).completes(series.source, series.part);
}

void SlowEvents::keep(const Context& context) const {
  for (const Series& series : series_) {
    if (!is_pushed_in(context.clock().row, series.every)) continue;
    const std::span<double> events = context.write(series.source, series.part),
                            latest = context.write(series.latest);
    std::ranges::copy(events, latest.begin());
    std::ranges::fill(events, 0.0);
    ranks::sum(latest);
  }
}

void SlowEvents::add_to(std::span<double> sums, const Context& context) const {
  for (const Series& series : series_) {
    if (!is_pushed_in(context.clock().row - 1, series.every)) continue;
    const std::span<double> own = sums.subspan(series.first_sum);
    std::ranges::transform(context.read(series.latest), own, own.begin(), std::plus());
  }
}

void SlowEvents::publish(std::span<const double> sums, std::int64_t steps, const Context& context) const {
  const Clock clock = context.clock();
  for (const Series& series : series_) {
    const std::int64_t pushes =
        pushes_before(clock.row, series.every) - pushes_before(clock.row - steps, series.every);
    if (pushes == 0 && !series.latest_lasts) continue;
    const std::span<const double> latest = context.read(series.latest),
                                  events =
                                      pushes > 0 ? sums.subspan(series.first_sum, latest.size()) : latest;
    const double time = static_cast<double>(std::max<std::int64_t>(pushes, 1) * series.every) * clock.dt;
    const std::span<double> means =
        context.write(components::species_means, series.species).subspan(series.first_mean);
    for (std::size_t i = 0; i < events.size(); ++i) means[i] += events[i] / time;
  }
}

}  // namespace sparsepic
