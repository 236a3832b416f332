#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/schedule/newborn_pass.hpp"

namespace sparsepic {

// As "l2p + push".
std::string chain_name(const std::vector<const Task*>& chain);

// One trip over the particles, in which each chunk goes through a chain of tasks while it is in cache.
class Pass {
 public:
  // The chain points into `tasks`.
  Pass(World& world, const std::vector<const Task*>& chain, const std::vector<Task>& tasks);
  Pass(const Pass&) = delete;

  // Returns the seconds spent, shared among the tasks as a sample of the chunks shows.
  std::span<const double> run();

 private:
  void call_each(void (ParticleWork::*hook)(const Context&));

  World& world_;
  std::vector<Link> links_;
  NewbornPass newborn_;
  Routes routes_;
  LinkTimes times_;
  PassEvents events_;
  BlockWalk walk_;
};

}  // namespace sparsepic
