#include "engine/schedule/schedule.hpp"

#include <algorithm>
#include <map>

namespace sparsepic {

Schedule make_schedule(const std::vector<Task>& tasks, const Dependencies& dependencies,
                       const Selection& selection, bool chain) {
  const Dag& dag = dependencies.dag();
  Schedule schedule;
  // Particle tasks with the same number of finished passes before them can share one.
  std::vector<int> passes_before(tasks.size()), node_of(tasks.size(), -1);
  std::map<int, int> pass_nodes;
  for (const int task : dag.topological_order()) {
    const bool in_pass = selection[task] && tasks[task].particle_work;
    for (const int next : dag.successors(task)) {
      const bool ends_pass = in_pass && (!tasks[next].particle_work || dependencies.needs_whole(task, next));
      passes_before[next] = std::max(passes_before[next], passes_before[task] + (ends_pass ? 1 : 0));
    }
    if (!selection[task]) continue;
    const int fresh = static_cast<int>(schedule.nodes.size());
    node_of[task] =
        in_pass && chain ? pass_nodes.try_emplace(passes_before[task], fresh).first->second : fresh;
    if (node_of[task] == fresh) schedule.nodes.emplace_back();
    schedule.nodes[node_of[task]].push_back(task);
  }

  schedule.edges = Dag(static_cast<int>(schedule.nodes.size()));
  for (int task = 0; task < dag.size(); ++task)
    for (const int next : dag.successors(task))
      if (selection[task] && selection[next]) schedule.edges.add_edge(node_of[task], node_of[next]);
  schedule.edges.reduce();
  return schedule;
}

}  // namespace sparsepic
