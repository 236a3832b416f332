// The part of the dependencies that gives births, removals and other events their one place in the step.
#include <algorithm>

#include "engine/schedule/dependencies.hpp"

namespace sparsepic {
namespace {

bool is_motion(const Use& use) {
  return use.component.name == components::position.name || use.component.name == components::velocity.name;
}

bool moves_particles(const Task& task) {
  return std::ranges::any_of(task.access.uses,
                             [](const Use& use) { return is_motion(use) && use.changes(); });
}

bool touches_particles(const Task& task) {
  return task.particle_work ||
         std::ranges::any_of(task.access.uses, [](const Use& use) { return use.component.slot >= 0; });
}

bool sees_outcome(const Task& task) {
  return !moves_particles(task) && std::ranges::any_of(task.access.uses, [](const Use& use) {
    return is_motion(use) && use.mode == Mode::read;
  });
}

// Events run in the order of the plan, unless one must wait for another. The graph's own order would not do,
// since it would put off an event that waits for some other task, and so change the results.
std::vector<int> in_order_of_phases(std::vector<int> waiting, const Dag& dag) {
  std::ranges::sort(waiting);
  std::vector<int> ordered;
  while (!waiting.empty()) {
    const auto next = std::ranges::find_if(waiting, [&](int task) {
      return std::ranges::none_of(waiting,
                                  [&](int other) { return other != task && dag.descendants(other)[task]; });
    });
    ordered.push_back(*next);
    waiting.erase(next);
  }
  return ordered;
}

}  // namespace

void Dependencies::find_events() {
  events_.assign(tasks_.size(), false);
  for (int task = 0; task < dag_.size(); ++task) {
    if (!tasks_[task].access.event) continue;
    events_[task] = true;
    const std::vector<bool> later = dag_.descendants(task);
    for (int other = 0; other < dag_.size(); ++other)
      if (later[other] && moves_particles(tasks_[other])) events_[other] = true;
  }
}

// Splits the work on particles in three: what comes before the events, the events, and what sees their
// outcome.
void Dependencies::order_events() {
  for (const Resource& resource : resources_)
    for (const int writer : resource.writers())
      if (!events_[writer]) order({writer}, resource.early_readers, false);

  std::vector<int> chain, apart, births_task, before, after;
  Selection waits(tasks_.size());
  for (const int task : dag_.topological_order()) {
    const Task& own = tasks_[task];
    if (own.admits_births)
      births_task.push_back(task);
    else if (events_[task])
      (touches_particles(own) ? chain : apart).push_back(task);
    else if (touches_particles(own))
      (waits[task] || sees_outcome(own) ? after : before).push_back(task);
    for (const int next : dag_.successors(task)) waits[next] = waits[next] || waits[task] || events_[task];
  }
  chain = in_order_of_phases(chain, dag_);
  chain.insert(chain.end(), births_task.begin(), births_task.end());
  if (chain.empty()) return;
  order(before, {chain.front()}, false);
  for (std::size_t i = 1; i < chain.size(); ++i) order({chain[i - 1]}, {chain[i]}, false);
  order(apart, births_task, false);
  order({chain.back()}, after, false);
  // What bounds the flights runs again for the newborn, and only then are its results whole.
  for (const int task : chain)
    for (const int next : std::set(dag_.successors(task)))
      if (tasks_[task].bounds_flights && !events_[next] && needs_whole(task, next))
        order(births_task, {next}, true);
}

Selection Dependencies::advancing() const {
  Selection selection(tasks_.size());
  for (std::size_t task = 0; task < tasks_.size(); ++task) {
    const Task& own = tasks_[task];
    const auto changes_particles = [](const Use& use) {
      return use.changes() && use.component.table == Table::particles;
    };
    // One that makes a result from scratch must see every species in the one pass.
    const bool watches_push = own.access.has(Mode::read_before_events) && !own.access.has(Mode::write);
    selection[task] =
        own.particle_work && !own.admits_births &&
        (events_[task] || watches_push || std::ranges::any_of(own.access.uses, changes_particles));
  }
  return selection;
}

}  // namespace sparsepic
