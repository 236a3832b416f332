#pragma once

#include <set>
#include <vector>

namespace sparsepic {

// A directed graph on 0..size-1, with the few questions that the schedule asks of it.
class Dag {
 public:
  explicit Dag(int size) : successors_(size) {}

  int size() const { return static_cast<int>(successors_.size()); }
  void add_edge(int from, int to) {
    if (from != to) successors_[from].insert(to);
  }
  const std::set<int>& successors(int node) const { return successors_[node]; }

  // Lowest index first among the ready nodes. It leaves out whatever is on or behind a cycle.
  std::vector<int> topological_order() const;
  // The nodes of one cycle in order; empty if there is none.
  std::vector<int> find_cycle() const;
  // By node: whether a path leads there.
  std::vector<bool> descendants(int node) const;
  // Drops each edge that a longer path implies.
  void reduce();

 private:
  std::vector<std::set<int>> successors_;
};

}  // namespace sparsepic
