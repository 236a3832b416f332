#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/schedule/executor.hpp"

namespace sparsepic {

// Pushes each species that has `every` above 1, once in so many steps and in the mean field of those steps.
//
// The push comes half way through each span, so that both the field that it uses and the steps for which the
// new positions stand are centred on their own times. It is a pass of its own, before the ordinary step.
class Subcycling {
 public:
  using Scheduler = std::function<Schedule(const Selection&)>;

  // For a world whose particles are loaded. The slow species then rest. `fields` is Registry::felt_as_means.
  Subcycling(World& world, const std::vector<Task>& tasks, const Dependencies& dependencies,
             const std::vector<Array<double>>& fields, const Scheduler& schedule);

  // Adds what must be checkpointed.
  void list_arrays(LastingArrays& arrays);
  // Whether the slowest species has just been pushed, so that its sum of the field is empty.
  bool starts_longest_sum() const;
  // Call it once the rows, or those arrays, have been replaced.
  void settle_all();
  void before_step();

  // By task.
  std::vector<double> seconds() const;

 private:
  // The species that share a value of `every`.
  struct Group {
    std::int64_t every = 1;
    std::vector<double> field_sum;  // of all the grids
    double steps_summed = 0;
  };

  void push(Group& group);
  void settle(Species& species);
  void gather_everywhere();
  void swap_field(std::vector<double>& values);

  World& world_;
  std::vector<std::span<double>> field_;  // what the gather starts from, by grid
  std::vector<Group> groups_;
  std::vector<double> first_young_ids_;  // by species: those born since its last push start here
  std::unique_ptr<Executor> to_particles_, pass_;
};

}  // namespace sparsepic
