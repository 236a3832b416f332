#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/run/blueprint.hpp"
#include "engine/run/subcycling.hpp"

namespace sparsepic {

// The time spent in steps.
struct StepTimes {
  std::vector<std::pair<std::string, double>> by_system;  // in the order of the phases
  double longest_chain = 0;
};

// Runs one plan's tasks on the world: all of them in a step, and subsets of the same graph in the other
// stages.
class Stepper {
 public:
  // It tells the world which arrays the plan needs, and allocates nothing large.
  Stepper(const Blueprint& blueprint, Plan chosen, World& world);
  Stepper(const Stepper&) = delete;

  Plan plan;

  Schedule step_schedule() const { return schedule(Selection(plan.tasks.size(), true)); }
  void run_stage(Stage stage);
  // Once the particles are loaded.
  void prepare_steps();
  bool is_prepared() const { return graph_ != nullptr; }
  void step();

  // What lasts from step to step beside the particles.
  LastingArrays lasting_arrays();
  // Deposits and solves again for rows that are new to this rank or to these grids, with these arrays put
  // back.
  void rebuild_fields(const StoredArrays& kept);
  // Whether a change of grids before the next step would cut short a slow species' mean field.
  bool is_amid_mean_field() const { return subcycling_ && !subcycling_->starts_longest_sum(); }

  void add_times_to(StepTimes& times) const;

 private:
  Schedule schedule(const Selection& selection) const;
  void run_once(Stage stage, const Selection& selection);

  const Blueprint& blueprint_;
  World& world_;
  Dependencies dependencies_;
  std::unique_ptr<Executor> graph_;
  std::unique_ptr<Subcycling> subcycling_;
};

}  // namespace sparsepic
