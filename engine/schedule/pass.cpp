// Every task begins, the blocks are walked side by side, the newborn follow, and every task ends. What the
// tasks ask for is entered by block, in order, and rows leave a table only after that.
#include "engine/schedule/pass.hpp"

#include <oneapi/tbb/task_arena.h>

#include "engine/api/parallel.hpp"
#include "engine/platform/stopwatch.hpp"

namespace sparsepic {
namespace {

std::vector<Link> links_of(const std::vector<const Task*>& chain) {
  std::vector<Link> links;
  links.reserve(chain.size());
  for (const Task* task : chain) links.push_back({task, links.size()});
  return links;
}

ColumnSlots slots_of(std::span<const Link> links, std::span<const Link> others) {
  ColumnSlots slots;
  for (const std::span<const Link> some : {links, others})
    for (const Link& link : some) slots.add(*link.task);
  return slots;
}

}  // namespace

std::string chain_name(const std::vector<const Task*>& chain) {
  std::string name;
  for (const Task* task : chain) name += (name.empty() ? "" : " + ") + task->name();
  return name;
}

Pass::Pass(World& world, const std::vector<const Task*>& chain, const std::vector<Task>& tasks)
    : world_(world),
      links_(links_of(chain)),
      newborn_(world, links_, tasks),
      times_(chain.size(), tbb::this_task_arena::max_concurrency()),
      events_(world),
      walk_(world, slots_of(links_, newborn_.flight_links()), events_, times_) {}

void Pass::call_each(void (ParticleWork::*hook)(const Context&)) {
  std::optional<Stopwatch> stopwatch;
  if (times_.is_detailed()) stopwatch.emplace();
  for (const Link& link : links_) {
    (link.work().*hook)(Context(world_, *link.task));
    if (stopwatch) times_.add_serial(link.timer, stopwatch->lap());
  }
}

std::span<const double> Pass::run() {
  const Stopwatch whole;
  times_.start_pass();
  for (Link& link : links_) link.clock = Context(world_, *link.task).clock();
  for (Species& species : world_.species) walk_.pad_table(species, 0);
  events_.begin();
  call_each(&ParticleWork::begin);
  routes_.choose(links_);

  const std::vector<Block>& blocks = world_.blocks();
  parallel_each(
      blocks.size() - (world_.is_open ? world_.species.size() : 0), large_cost,
      [&](std::size_t index) { walk_.walk(index, blocks[index], routes_.of(world_, blocks[index])); });
  events_.enter();
  newborn_.run(walk_, events_);

  call_each(&ParticleWork::end);
  events_.end();
  return times_.end_pass(whole.seconds());
}

}  // namespace sparsepic
