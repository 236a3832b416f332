#include "engine/schedule/newborn_pass.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/api/errors.hpp"
#include "engine/world/births.hpp"

namespace sparsepic {

NewbornPass::NewbornPass(World& world, std::span<const Link> links, const std::vector<Task>& tasks)
    : world_(world), links_(links) {
  for (const Link& link : links)
    if (link.task->admits_births) births_link_ = link.timer;
  for (const Task& task : tasks)
    if (births_link_ && task.bounds_flights && task.advances) flight_links_.push_back({&task, *births_link_});
}

// Each species has one more block for them, at the end of the world's.
void NewbornPass::walk_generation(std::span<const BirthRecord> generation, BlockWalk& walk) {
  const std::span<const Link> later = links_.subspan(*births_link_ + 1);
  for (const Link& link : later) link.work().admit_newborn(Context(world_, *link.task));
  later_routes_.choose(later);
  for (Species& species : world_.species) {
    births_.clear();
    for (const BirthRecord& birth : generation)
      if (birth.species == species.index) births_.push_back(&birth);
    const Block block{species.index, species.count - births_.size(), births_.size()};
    route_ = flight_links_;
    for (Link& link : route_) {
      link.clock = Context(world_, *link.task).clock();
      link.clock.span = species.every;
    }
    std::ranges::copy(later_routes_.of(world_, block), std::back_inserter(route_));
    walk.pad_table(species, block.first);
    walk.walk(world_.blocks().size() - world_.species.size() + species.index, block, route_, births_);
  }
}

void NewbornPass::run(BlockWalk& walk, PassEvents& events) {
  constexpr int max_generations = 10'000;
  if (!births_link_) return;
  std::span<const BirthRecord> generation = append_births(world_);
  if (generation.empty()) return;

  // A task of an earlier pass has ended, and so must begin again.
  const auto call_borrowed = [&](void (ParticleWork::*hook)(const Context&)) {
    for (const Link& link : flight_links_)
      if (std::ranges::count(links_, link.task, &Link::task) == 0)
        (link.work().*hook)(Context(world_, *link.task));
  };
  call_borrowed(&ParticleWork::begin);
  for (int count = 1;; ++count) {
    walk_generation(generation, walk);
    events.enter();
    if (world_.ledger.births.empty()) break;
    if (count == max_generations)
      throw RunError(fmt::format(
          "at step {}, new particles cross the domain and release others {} times over; shorten time.dt",
          world_.clock.step, max_generations));
    generation = append_births(world_);
  }
  call_borrowed(&ParticleWork::end);
}

}  // namespace sparsepic
