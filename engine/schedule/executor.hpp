#pragma once

#include <memory>
#include <vector>

#include "engine/schedule/schedule.hpp"
#include "engine/world/world.hpp"

namespace sparsepic {

// The slots of the scratch columns that outlive a pass, and so need a row for every particle.
std::uint64_t spilled_slots(const Schedule& schedule, const std::vector<Task>& tasks);

// A schedule as a oneTBB flow graph: built once, run many times.
class Executor {
 public:
  Executor(const Schedule& schedule, const std::vector<Task>& tasks, World& world);
  ~Executor();

  // Once this has thrown, the world is of no further use.
  void run();
  // By task, over all runs so far.
  const std::vector<double>& seconds() const { return seconds_; }

  // Of the runs so far on one thread: the time that they would take on unlimited cores.
  double longest_chain_seconds() const;

 private:
  struct Graph;
  std::vector<double> seconds_;
  std::unique_ptr<Graph> graph_;
};

}  // namespace sparsepic
