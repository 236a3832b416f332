#include "engine/schedule/dag.hpp"

#include <algorithm>

namespace sparsepic {

std::vector<int> Dag::topological_order() const {
  std::vector<int> waiting(size()), order;
  for (const auto& targets : successors_)
    for (const int to : targets) ++waiting[to];
  std::set<int> ready;
  for (int node = 0; node < size(); ++node)
    if (waiting[node] == 0) ready.insert(node);
  while (!ready.empty()) {
    order.push_back(ready.extract(ready.begin()).value());
    for (const int to : successors_[order.back()])
      if (--waiting[to] == 0) ready.insert(to);
  }
  return order;
}

std::vector<int> Dag::find_cycle() const {
  std::vector<bool> stuck(size(), true);
  for (const int node : topological_order()) stuck[node] = false;
  const auto start = std::find(stuck.begin(), stuck.end(), true);
  if (start == stuck.end()) return {};

  // Every stuck node waits for another, so walking backwards must come round.
  std::vector<int> awaited(size()), walk;
  for (int from = 0; from < size(); ++from)
    for (const int to : successors_[from])
      if (stuck[from]) awaited[to] = from;
  int node = static_cast<int>(start - stuck.begin());
  for (; std::find(walk.begin(), walk.end(), node) == walk.end(); node = awaited[node]) walk.push_back(node);
  return {walk.rbegin(), std::find(walk.rbegin(), walk.rend(), node) + 1};
}

std::vector<bool> Dag::descendants(int node) const {
  std::vector<bool> reached(size());
  for (std::vector<int> open{node}; !open.empty();) {
    const int from = open.back();
    open.pop_back();
    for (const int to : successors_[from])
      if (!reached[to]) {
        reached[to] = true;
        open.push_back(to);
      }
  }
  return reached;
}

void Dag::reduce() {
  std::vector<std::vector<bool>> reached(size());
  for (int node = 0; node < size(); ++node) reached[node] = descendants(node);
  for (auto& targets : successors_) {
    const std::set<int> all = targets;
    std::erase_if(targets, [&](int to) {
      return std::any_of(all.begin(), all.end(), [&](int via) { return reached[via][to]; });
    });
  }
}

}  // namespace sparsepic
