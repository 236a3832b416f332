// Derives the order of the tasks from what each declares, one part of one component at a time.
//
// The users of such a resource always run in this order: those that read its previous value, its producer,
// those that complete it, those that update it, and those that read the result. Two tasks that change it are
// never left unordered, so no result depends on the threads. events.cpp then gives the events their place.
#include "engine/schedule/dependencies.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "engine/api/errors.hpp"

namespace sparsepic {
namespace {

std::vector<int> joined(std::vector<int> first, const std::vector<int>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

bool is_column(const Component& component) { return component.slot >= 0; }

std::vector<Use> uses_with_order(const Task& task) {
  std::vector<Use> uses = task.access.uses;
  const auto on_particles = [](const Use& use) { return is_column(use.component); };
  if (task.particle_work || std::any_of(uses.begin(), uses.end(), on_particles))
    uses.push_back({components::order, all_parts, Mode::read});
  return uses;
}

bool any_selected(const std::vector<int>& tasks, const Selection& selection) {
  return std::any_of(tasks.begin(), tasks.end(), [&](int task) { return selection[task]; });
}

// Returns whether that changed anything.
bool assign(const std::vector<int>& tasks, Selection& selection, bool value) {
  bool changed = false;
  for (const int task : tasks) {
    changed |= selection[task] != value;
    selection[task] = value;
  }
  return changed;
}

}  // namespace

std::vector<int>& Dependencies::Resource::users(Mode mode) {
  if (mode == Mode::read_previous) return previous_readers;
  if (mode == Mode::read) return readers;
  if (mode == Mode::read_if_present) return optional_readers;
  if (mode == Mode::read_before_events) return early_readers;
  if (mode == Mode::complete) return completers;
  return mode == Mode::write && !persists() ? producers : updaters;
}

std::vector<int> Dependencies::Resource::writers() const {
  return joined(joined(producers, completers), updaters);
}

Dependencies::Dependencies(const std::vector<Task>& tasks)
    : tasks_(tasks), dag_(static_cast<int>(tasks.size())) {
  collect_resources();
  for (const Resource& resource : resources_) {
    require_producer(resource);
    const bool whole = !is_column(resource.component);
    order(resource.previous_readers, resource.writers(), whole);
    order(resource.producers, joined(resource.completers, resource.updaters), whole);
    order(resource.completers, resource.updaters, whole);
    order(resource.writers(), joined(resource.readers, resource.optional_readers), whole);
  }
  order_phases();
  require_no_cycle();
  find_events();
  order_events();
  require_no_cycle();
  for (const Resource& resource : resources_) order_writers(resource);
  order_collectives();
}

void Dependencies::collect_resources() {
  // "All parts" stands for those that some task names. Ez in 2D is named as optional, and may not exist.
  std::map<std::string_view, std::set<int>> parts;
  for (const Task& task : tasks_)
    for (const Use& use : task.access.uses)
      if (use.part != all_parts &&
          (use.mode != Mode::read_if_present || use.component.table != Table::scratch))
        parts[use.component.name].insert(use.part);

  std::map<std::pair<std::string_view, int>, Resource> found;
  for (int task = 0; task < dag_.size(); ++task)
    for (const Use& use : uses_with_order(tasks_[task])) {
      const std::set<int>& named = parts[use.component.name];
      for (const int part : use.part == all_parts && !named.empty() ? named : std::set<int>{use.part}) {
        Resource& resource = found[{use.component.name, part}];
        resource.component = use.component;
        resource.users(use.mode).push_back(task);
      }
    }
  for (auto& [key, resource] : found) resources_.push_back(std::move(resource));
}

void Dependencies::require_producer(const Resource& resource) const {
  const std::vector<int> needy =
      joined(joined(resource.readers, resource.previous_readers), resource.updaters);
  if (resource.persists() || !resource.producers.empty() || needy.empty()) return;
  throw InputError(fmt::format("the system '{}' needs '{}', but no chosen system produces it",
                               tasks_[needy.front()].name(), resource.component.name));
}

void Dependencies::order(const std::vector<int>& from, const std::vector<int>& to, bool whole) {
  for (const int earlier : from)
    for (const int later : to) {
      dag_.add_edge(earlier, later);
      if (whole) whole_.insert({earlier, later});
    }
}

void Dependencies::order_phases() {
  std::map<std::string, std::vector<int>> members;
  for (int task = 0; task < dag_.size(); ++task)
    for (const std::string& phase : tasks_[task].phases) members[phase].push_back(task);
  for (int task = 0; task < dag_.size(); ++task) {
    for (const std::string& phase : tasks_[task].access.earlier_phases) order(members[phase], {task}, false);
    for (const std::string& phase : tasks_[task].access.later_phases) order({task}, members[phase], false);
  }
}

void Dependencies::require_no_cycle() const {
  const std::vector<int> cycle = dag_.find_cycle();
  if (cycle.empty()) return;
  std::string chain;
  for (const int task : cycle) chain += fmt::format("'{}' -> ", tasks_[task].name());
  throw InputError(
      fmt::format("the systems wait for each other in a cycle: {}'{}'", chain, tasks_[cycle.front()].name()));
}

void Dependencies::order_writers(const Resource& resource) {
  const std::vector<int> writers = resource.writers();
  const bool whole = !is_column(resource.component);
  for (std::size_t i = 0; i < writers.size(); ++i)
    for (std::size_t j = 0; j < i; ++j) {
      int a = writers[j];
      int b = writers[i];
      if (a == b) continue;
      if (dag_.descendants(b)[a]) {
        std::swap(a, b);
      } else if (!dag_.descendants(a)[b]) {
        const int rank_a = tasks_[a].extra_rank;
        const int rank_b = tasks_[b].extra_rank;
        if (rank_a < 0 || rank_b < 0 || rank_a == rank_b)
          throw InputError(fmt::format(
              "the systems '{}' and '{}' both change '{}' in no defined order; one must declare after() or "
              "before() the other's phase",
              tasks_[a].name(), tasks_[b].name(), resource.component.name));
        if (rank_b < rank_a) std::swap(a, b);
      }
      order({a}, {b}, whole);
    }
}

void Dependencies::order_collectives() {
  std::vector<int> previous;
  for (const int task : dag_.topological_order())
    if (tasks_[task].access.collective) order(std::exchange(previous, {task}), {task}, true);
}

Selection Dependencies::needed_for(const std::function<bool(const Task&)>& wanted) const {
  Selection selection(tasks_.size());
  std::transform(tasks_.begin(), tasks_.end(), selection.begin(), wanted);
  const auto select = [&](std::vector<int> tasks) {
    std::erase_if(tasks, [&](int task) { return events_[task]; });
    return assign(tasks, selection, true);
  };
  for (bool grew = true; std::exchange(grew, false);)
    for (const Resource& resource : resources_) {
      if (any_selected(joined(joined(resource.readers, resource.optional_readers), resource.early_readers),
                       selection))
        grew |= select(resource.writers());
      if (any_selected(resource.updaters, selection))
        grew |= select(joined(resource.producers, resource.completers));
    }
  return selection;
}

Selection Dependencies::after_advancing() const {
  const Selection following = standing(false);
  Selection selection(tasks_.size());
  for (const Resource& resource : resources_) {
    if (resource.component.name != components::position.name) continue;
    for (const int mover : resource.updaters) {
      const std::vector<bool> later = dag_.descendants(mover);
      for (std::size_t task = 0; task < later.size(); ++task)
        if (later[task] && following[task]) selection[task] = true;
    }
  }
  return selection;
}

Selection Dependencies::standing(bool keeps_state) const {
  Selection selection = events_;
  selection.flip();
  for (const Resource& resource : resources_) {
    assign(joined(resource.previous_readers, resource.early_readers), selection, false);
    if (resource.component.table == Table::particles || (keeps_state && resource.persists()))
      assign(resource.updaters, selection, false);
  }
  for (bool shrank = true; std::exchange(shrank, false);)
    for (const Resource& resource : resources_)
      if (!resource.persists() && !any_selected(resource.producers, selection))
        shrank |= assign(joined(resource.readers, resource.updaters), selection, false);
  return selection;
}

}  // namespace sparsepic
