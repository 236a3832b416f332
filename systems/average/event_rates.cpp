#include "systems/average/event_rates.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "engine/api/plan.hpp"
#include "engine/api/rates.hpp"
#include "engine/platform/ranks.hpp"

namespace sparsepic {

EventRates::EventRates(Setup& setup, const Diagnostic& diagnostic, std::shared_ptr<NodalLoads> loads)
    : scene_(setup.scene),
      diagnostic_(diagnostic),
      bins_(scene_, std::move(loads)),
      slots_(slots_with(slots_of(diagnostic, scene_, setup.mesh), {Items::births, Items::impacts})),
      waiting_(setup.add_grid_state(diagnostic.own("events to average"), 1 + total_size(slots_))) {
  std::set<std::int64_t> spans;
  for (const SpeciesSpec& species : scene_.species)
    if (species.every > 1) spans.insert(species.every);
  for (std::size_t s = 0; s < scene_.species.size(); ++s)  // checkpoints hold the sums in this order
    for (const std::int64_t span : spans)
      for (const Items items : {Items::impacts, Items::births})
        for (const Slot& slot : slots_with(slots_, {items}))
          if (slot.species == s && EventBins::can_happen(setup.plan(), items)) add_series(setup, slot, span);
  if (!slow_.empty()) kept_from_ = setup.add_state(diagnostic.own("first step of the slow events"));
}

void EventRates::add_series(Setup& setup, const Slot& slot, std::int64_t span) {
  const std::string name = diagnostic_.own(fmt::format("last {} of {} for every {}",
                                                       slot.items == Items::births ? "births" : "impacts",
                                                       scene_.species[slot.species].name, span));
  const bool is_on_nodes = slot.bins == Bins::nodes;
  slow_.push_back({slot, span, slow_size_,
                   is_on_nodes ? setup.add_grid_state(name, slot.size) : setup.add_state(name, slot.size)});
  slow_size_ += slot.size;
  if (is_on_nodes && (scene_.features & with_auto_grids) != 0)
    slow_.back().digest = setup.add_state("digest of the " + name, EventBins::digest_size());
}

std::shared_ptr<EventRates> EventRates::install(Setup& setup, const Diagnostic& diagnostic,
                                                std::shared_ptr<NodalLoads> loads) {
  auto rates = std::make_shared<EventRates>(setup, diagnostic, std::move(loads));
  Access access = Access().communicates();
  EventBins::declare(access);
  for (const Array<double>& state : rates->states()) access.updates(state);
  setup.add_task(diagnostic.own("events"), access, [rates](const Context& context) {
    if (context.clock().stage != Stage::step) return;
    rates->keep_pushes(context);
    rates->keep_step(context);
  });
  return rates;
}

std::vector<Array<double>> EventRates::states() const {
  std::vector<Array<double>> all{waiting_};
  if (kept_from_) all.push_back(*kept_from_);
  for (const SlowSeries& series : slow_) {
    all.push_back(series.latest);
    if (series.digest) all.push_back(*series.digest);
  }
  return all;
}

void EventRates::declare_reading(Access& access) const {
  for (const Array<double>& state : states()) access.reads_previous(state);
}

void EventRates::keep_step(const Context& context) {
  const std::span<double> waiting = context.write(waiting_);
  const std::int64_t next = context.clock().row + 1;
  if (!diagnostic_.times.samples(next, scene_.steps)) {
    if (waiting[0] != 0) std::ranges::fill(waiting, 0.0);
    return;
  }
  waiting[0] = static_cast<double>(next);
  for (std::size_t first = 1; const Slot& slot : slots_) {
    bins_.fill(context, slot, 1, waiting.subspan(first, slot.size));
    first += slot.size;
  }
  ranks::sum(waiting.subspan(1));
}

// Every long push is kept, since a later window may have none of its own.
void EventRates::keep_pushes(const Context& context) {
  const std::int64_t step = context.clock().row;
  if (kept_from_ && context.read(*kept_from_)[0] == 0)
    context.write(*kept_from_)[0] = static_cast<double>(step + 1);
  for (const SlowSeries& series : slow_) {
    if (!is_pushed_in(step, series.span)) continue;
    bins_.fill(context, series.slot, series.span, context.write(series.latest));
    ranks::sum(context.write(series.latest));
    if (!series.digest) continue;
    bins_.fill_digest(context, series.slot, series.span, context.write(*series.digest));
    ranks::sum(context.write(*series.digest));
  }
}

bool EventRates::add_step(const Context& context, std::span<double> sums, std::span<double> slow_sums) const {
  const std::int64_t step = context.clock().row;
  const std::span<const double> waiting = context.read(waiting_);
  if (step == 0 || waiting[0] != static_cast<double>(step)) return false;
  add_to_slots(slots_, waiting.subspan(1), sums);
  for (const SlowSeries& series : slow_)
    if (is_pushed_in(step - 1, series.span))
      add_to(slow_sums.subspan(series.first_sum), context.read(series.latest));
  return true;
}

std::vector<double> EventRates::last_push(const Context& context, const SlowSeries& series) {
  const std::span<const double> latest = context.read(series.latest);
  std::vector<double> events(latest.begin(), latest.end());
  if (series.digest) bins_.deposit(context.read(*series.digest), events);
  return events;
}

void EventRates::to_rates(const Context& context, std::int64_t steps, std::span<const double> slow_sums,
                          std::span<double> means) {
  const std::int64_t step = context.clock().row;
  for (const Slot& slot : slots_)
    for (double& mean : slot.in(means))
      mean /= static_cast<double>(std::max<std::int64_t>(steps, 1)) * scene_.dt;
  bool lacks_push = false;
  for (const SlowSeries& series : slow_) {
    const std::int64_t span = series.span,
                       pushes = pushes_before(step, span) - pushes_before(step - steps, span);
    const auto kept_from = static_cast<std::int64_t>(context.read(*kept_from_)[0]);
    const std::int64_t unseen = pushes_before(kept_from > 0 ? kept_from - 1 : step, span);
    lacks_push |= pushes == 0 && unseen > 0 && unseen == pushes_before(step, span);
    const std::vector<double> last = pushes > 0 ? std::vector<double>() : last_push(context, series);
    const std::span<const double> events =
        pushes > 0 ? slow_sums.subspan(series.first_sum, series.slot.size) : last;
    const double time = static_cast<double>(std::max<std::int64_t>(pushes, 1) * span) * scene_.dt;
    for (std::size_t i = 0; i < events.size(); ++i) series.slot.in(means)[i] += events[i] / time;
  }
  if (lacks_push)
    context.warn(fmt::format(
        "the means at step {} lack the impacts and births of a species with 'every', since the run "
        "before the resume did not keep its last push",
        step));
}

}  // namespace sparsepic
