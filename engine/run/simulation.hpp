#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/run/grid_changes.hpp"
#include "engine/run/population.hpp"

namespace sparsepic {

// Takes a scene from its loading to its last step. Make and use it inside the arena whose threads should run
// it.
class Simulation {
 public:
  // Checks everything and allocates nothing large. One InputError lists all the faults.
  Simulation(const SceneSource& source, const Registry& registry, Isa isa);
  Simulation(const Simulation&) = delete;

  const Blueprint& blueprint() const { return blueprint_; }
  const Scene& scene() const { return blueprint_.scene(); }
  World& world() { return world_; }
  const World& world() const { return world_; }
  Stepper& stepper() { return *stepper_; }
  const Stepper& stepper() const { return *stepper_; }
  const Plan& plan() const { return stepper_->plan; }
  GridChanges& grids() { return grids_; }
  const GridChanges& grids() const { return grids_; }
  const Population& population() const { return population_; }

  double memory_estimate() const;
  StepTimes step_times() const;

  // A run is load(), start(), any number of step(), and finish(), which writes the last step's output.
  // Loading also solves for the particles' field at t = 0.
  void load();
  void start();
  // In place of load() and start(): goes on from particles as they stood at a step.
  void restore(std::vector<Species> species, const StoredArrays& arrays, std::int64_t step,
               const GridRecord& grids);
  void step();
  void finish() { stepper_->run_stage(Stage::finish); }

 private:
  void revise_grids();
  void plan_for_latest_grids();

  Blueprint blueprint_;
  World world_;
  std::unique_ptr<Stepper> stepper_;
  GridChanges grids_;
  Population population_;
  StepTimes earlier_times_;  // on earlier grids
};

}  // namespace sparsepic
