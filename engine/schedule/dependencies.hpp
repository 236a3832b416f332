// No task names another. Each declares what it reads and changes, and this turns those declarations into a
// graph, and picks from it the tasks that one purpose needs. dependencies.cpp gives the rules.
#pragma once

#include <functional>
#include <set>
#include <utility>
#include <vector>

#include "engine/api/task.hpp"
#include "engine/schedule/dag.hpp"

namespace sparsepic {

// By task index: whether it takes part.
using Selection = std::vector<bool>;

// The order that the tasks' declared access implies.
class Dependencies {
 public:
  // A missing producer, a cycle, or two writers in no defined order is an InputError naming the systems.
  explicit Dependencies(const std::vector<Task>& tasks);

  const Dag& dag() const { return dag_; }
  // Whether `to` needs something that `from` has finished only once it has seen every particle.
  bool needs_whole(int from, int to) const { return whole_.contains({from, to}); }

  // The wanted tasks, and whatever produces the values that they read, but for the events.
  Selection needed_for(const std::function<bool(const Task&)>& wanted) const;
  // The tasks that follow from the particles as they stand: no earlier value read, no particle changed.
  Selection without_advancing() const { return standing(true); }
  // Those of them that wait for the particles to move.
  Selection after_advancing() const;

  // The particle tasks that change particles or only watch their push, up to the last event.
  Selection advancing() const;

 private:
  // One part of one component, with the tasks that use it.
  struct Resource {
    Component component;
    std::vector<int> previous_readers, readers, optional_readers, early_readers, producers, completers,
        updaters;

    std::vector<int>& users(Mode mode);
    std::vector<int> writers() const;
    bool persists() const { return component.table == Table::particles || component.table == Table::state; }
  };

  Selection standing(bool keeps_state) const;
  void find_events();
  void order_events();
  void collect_resources();
  void require_producer(const Resource& resource) const;
  void order(const std::vector<int>& from, const std::vector<int>& to, bool whole);
  void order_phases();
  void require_no_cycle() const;
  void order_writers(const Resource& resource);
  void order_collectives();

  const std::vector<Task>& tasks_;
  std::vector<Resource> resources_;
  Selection events_;  // and the tasks that wait for one and change particles
  Dag dag_;
  std::set<std::pair<int, int>> whole_;
};

}  // namespace sparsepic
