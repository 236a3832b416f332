#pragma once

#include <string>
#include <vector>

#include "engine/schedule/dependencies.hpp"

namespace sparsepic {

// The task graph as a value, ready to run or to draw.
struct Schedule {
  // A node is one mesh task, or the particle tasks of one pass in their order.
  std::vector<std::vector<int>> nodes;
  Dag edges{0};
};

// With `chain`, particle tasks share a pass unless something must happen between them.
Schedule make_schedule(const std::vector<Task>& tasks, const Dependencies& dependencies,
                       const Selection& selection, bool chain);

std::string to_dot(const Schedule& schedule, const std::vector<Task>& tasks);
std::string to_mermaid(const Schedule& schedule, const std::vector<Task>& tasks);

}  // namespace sparsepic
