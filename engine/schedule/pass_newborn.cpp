// The end of a pass: the newborn join the tables, meet the walls that their first flight has crossed, and
// then go through the links that follow the events. Those that strike a wall may release others, so they
// come in generations, and those of each span are one of their own. When this ends, every birth that was
// asked for has been entered.
#include <fmt/format.h>

#include <algorithm>

#include "engine/api/errors.hpp"
#include "engine/schedule/pass.hpp"

namespace sparsepic {

// Each species has one more block for them, at the end of the world's.
void Pass::pass_generation(const std::vector<Arrivals>& arrivals) {
  const std::span<const Link> later = std::span(links_).subspan(*births_link_ + 1);
  for (const Link& link : later) link.task->particle_work->admit_newborn(Context(world_, *link.task));
  std::vector<Link> route;
  for (Species& species : world_.species) {
    const auto [count, have_flown, span] = arrivals[species.index];
    route.assign(flight_links_.begin(), have_flown ? flight_links_.end() : flight_links_.begin());
    for (Link& link : route) {
      link.clock = Context(world_, *link.task).clock();
      link.clock.span = species.every;
    }
    route.insert(route.end(), later.begin(), later.end());
    const std::size_t first = species.count - count;
    pad_table(species, first);
    run_block(world_.blocks().size() - world_.species.size() + species.index,
              {species.index, first, count, false, span}, route);
  }
  enter_events();
}

void Pass::admit_newborn() {
  constexpr int max_generations = 10'000;
  world_.ledger.entered.clear();
  const std::vector<Arrivals> arrivals = append_births(world_);
  if (std::ranges::all_of(arrivals, [](const Arrivals& own) { return own.count == 0; })) return;

  // A task of an earlier pass has ended, and so must begin again.
  const auto call_borrowed = [&](void (ParticleWork::*hook)(const Context&)) {
    for (const Link& link : flight_links_)
      if (std::ranges::count(links_, link.task, &Link::task) == 0)
        (*link.task->particle_work.*hook)(Context(world_, *link.task));
  };
  call_borrowed(&ParticleWork::begin);
  pass_generation(arrivals);
  for (int generation = 1; !world_.ledger.births.empty(); ++generation) {
    if (generation == max_generations)
      throw RunError(fmt::format(
          "at step {}, new particles cross the domain and release others {} times over; shorten time.dt",
          world_.clock.step, max_generations));
    pass_generation(append_births(world_));
  }
  call_borrowed(&ParticleWork::end);
}

}  // namespace sparsepic
