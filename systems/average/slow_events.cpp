#include "systems/average/slow_events.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/api/plan.hpp"
#include "engine/api/rates.hpp"
#include "engine/platform/ranks.hpp"

namespace sparsepic {

// Nothing, if no task makes such events.
std::optional<SlowEvents::Latest> SlowEvents::hold(Setup& setup, const std::string& name, std::int64_t every,
                                                   const Array<double>& source, int part, Lifetime lifetime) {
  if (!setup.plan().writes(source, part)) return std::nullopt;
  const std::size_t size = source.bytes(setup.mesh, part) / sizeof(double);
  return held_.emplace_back(
      Latest{every, source, part,
             lifetime == Lifetime::grids ? setup.add_grid_state(name, size) : setup.add_state(name, size)});
}

SlowEvents::SlowEvents(Setup& setup, std::shared_ptr<BirthLoads> loads) : loads_(std::move(loads)) {
  using namespace components;
  const Scene& scene = setup.scene;
  const MeanLayout layout(setup.mesh);
  const auto add_series = [&](const Latest& events, int species, std::size_t first_mean) {
    series_.push_back({events, species, first_mean, size_, std::nullopt});
    size_ += events.source.bytes(setup.mesh, events.part) / sizeof(double);
  };
  const std::vector<std::int64_t> spans = spans_of(scene);
  for (int s = 0; s < std::ssize(scene.species); ++s) {
    const SpeciesSpec& species = scene.species[s];
    for (std::size_t k = 1; k < spans.size(); ++k) {
      const std::string cause = fmt::format("{} for every {}", species.name, spans[k]),
                        name = "last births of " + cause;
      if (const auto impacts =
              hold(setup, "last impacts of " + cause, spans[k], wall_spectra, event_part(scene, k, s)))
        add_series(*impacts, s, layout.wall_spectrum(0));
      const auto births = hold(setup, name, spans[k], birth_sample, event_part(scene, k, s), Lifetime::grids);
      if (!births) continue;
      add_series(*births, s, layout.loads(birth_moment));
      if (const auto digest = hold(setup, "digest of the " + name, spans[k], birth_digest, births->part))
        series_.back().digest = digest->state;
    }
  }
  if (!series_.empty()) kept_from_ = setup.add_state("first step of the slow events");
}

void SlowEvents::declare(Access& access) const {
  if (kept_from_) access.updates(*kept_from_);
  for (const Latest& latest : held_) access.updates(latest.state).completes(latest.source, latest.part);
}

void SlowEvents::keep(const Context& context) const {
  if (kept_from_ && context.read(*kept_from_)[0] == 0)
    context.write(*kept_from_)[0] = static_cast<double>(context.clock().row + 1);
  for (const Latest& latest : held_) {
    if (!is_pushed_in(context.clock().row, latest.every)) continue;
    const std::span<double> events = context.write(latest.source, latest.part),
                            state = context.write(latest.state);
    std::ranges::copy(events, state.begin());
    std::ranges::fill(events, 0.0);
    ranks::sum(state);
  }
}

void SlowEvents::add_to(std::span<double> sums, const Context& context) const {
  for (const Series& series : series_) {
    if (!is_pushed_in(context.clock().row - 1, series.events.every)) continue;
    const std::span<double> own = sums.subspan(series.first_sum);
    std::ranges::transform(context.read(series.events.state), own, own.begin(), std::plus());
  }
}

std::vector<double> SlowEvents::last_events(const Series& series, const Context& context) const {
  const std::span<const double> state = context.read(series.events.state);
  std::vector<double> events(state.begin(), state.end());
  if (series.digest) loads_->deposit(context.read(*series.digest), events);
  return events;
}

void SlowEvents::publish(std::span<const double> sums, std::int64_t steps, const Context& context) const {
  const Clock clock = context.clock();
  bool lacks_push = false;
  for (const Series& series : series_) {
    const std::int64_t every = series.events.every;
    const std::int64_t pushes = pushes_before(clock.row, every) - pushes_before(clock.row - steps, every);
    const auto kept_from = static_cast<std::int64_t>(context.read(*kept_from_)[0]);
    const std::int64_t unseen = pushes_before(kept_from > 0 ? kept_from - 1 : clock.row, every);
    lacks_push |= pushes == 0 && unseen > 0 && unseen == pushes_before(clock.row, every);
    const std::vector<double> last = pushes > 0 ? std::vector<double>() : last_events(series, context);
    const std::span<const double> events =
        pushes > 0 ? sums.subspan(series.first_sum, context.read(series.events.state).size()) : last;
    const double time = static_cast<double>(std::max<std::int64_t>(pushes, 1) * every) * clock.dt;
    const std::span<double> means =
        context.write(components::species_means, series.species).subspan(series.first_mean);
    for (std::size_t i = 0; i < events.size(); ++i) means[i] += events[i] / time;
  }
  if (lacks_push)
    context.warn(fmt::format(
        "the means at step {} lack the impacts and births of a species with 'every', since the run "
        "before the resume did not keep its last push",
        clock.row));
}

}  // namespace sparsepic
