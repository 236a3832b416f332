#include "engine/run/simulation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <bit>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/platform/machine.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/platform/stopwatch.hpp"
#include "engine/world/blank_species.hpp"

namespace sparsepic {

Simulation::Simulation(const SceneSource& source, const Registry& registry, Isa isa)
    : blueprint_(source, registry, isa),
      world_(Mesh(scene().mesh, scene().leaves)),
      stepper_(std::make_unique<Stepper>(blueprint_, blueprint_.first_plan(world_.mesh), world_)),
      grids_(blueprint_, world_) {}

double Simulation::memory_estimate() const {
  constexpr double program_bytes = 20e6;
  int columns = std::popcount(spilled_slots(stepper_->step_schedule(), plan().tasks));
  for (const Column& column : plan().added_columns) columns += column.axes;
  return program_bytes + plan().reserved_bytes + static_cast<double>(world_.array_bytes()) +
         8.0 * columns * static_cast<double>(scene().particles()) / ranks::count();
}

StepTimes Simulation::step_times() const {
  StepTimes times = earlier_times_;
  stepper_->add_times_to(times);
  return times;
}

void Simulation::load() {
  require_memory(memory_estimate());
  for (std::size_t s = 0; s < scene().species.size(); ++s)
    allocate_columns(world_.species.emplace_back(blank_species(scene(), s)), plan().added_columns);
  for (auto& loader : std::exchange(stepper_->plan.loaders, {})) loader(world_.species);
  world_.allocate();
  stepper_->run_stage(Stage::arrange);
  stepper_->run_stage(Stage::fields);
  revise_grids();
}

void Simulation::start() {
  stepper_->run_stage(Stage::start);
  stepper_->prepare_steps();
}

void Simulation::restore(std::vector<Species> species, const StoredArrays& arrays, std::int64_t step,
                         const GridRecord& grids) {
  stepper_->plan.loaders.clear();
  for (const InputFile& input : plan().inputs) input.release();
  if (!grids.uses.empty()) grids_.record = grids;
  if (grids_.are_automatic()) {
    plan_for_latest_grids();
    require_memory(memory_estimate());
  }
  world_.species = std::move(species);
  world_.clock.step = step;
  world_.allocate();
  stepper_->prepare_steps();
  stepper_->rebuild_fields(arrays);
}

void Simulation::step() {
  revise_grids();
  stepper_->step();
  if (population_.revise(world_, plan()))
    stepper_->rebuild_fields(copies_of(stepper_->lasting_arrays(), Lifetime::deposit));
}

void Simulation::plan_for_latest_grids() {
  const GridRecord::Use& use = grids_.record.uses.back();
  // The old plan's memory goes first. An empty one lets a run that fails here still write its summary.
  stepper_ = std::make_unique<Stepper>(blueprint_, Plan(), world_);
  world_.change_mesh(grids_.mesh_of(use));
  Findings repeated;
  Plan chosen = blueprint_.later_plan(world_.mesh, repeated);
  if (!repeated.errors.empty())
    throw RunError(fmt::format("on the grids {}: {}", grids_toml(use.grids, scene().mesh.dimension),
                               fmt::join(repeated.errors, "\n")));
  stepper_ = std::make_unique<Stepper>(blueprint_, std::move(chosen), world_);
}

// A change is a resume in memory: the particles and what lasts beside them stay, and all else is made anew.
void Simulation::revise_grids() {
  if (!grids_.revise(*stepper_)) return;
  const Stopwatch stopwatch;
  const StoredArrays kept = copies_of(stepper_->lasting_arrays(), Lifetime::run);
  const bool has_started = stepper_->is_prepared();
  stepper_->add_times_to(earlier_times_);
  plan_for_latest_grids();
  world_.allocate();
  if (has_started) stepper_->prepare_steps();
  stepper_->rebuild_fields(kept);
  grids_.seconds += stopwatch.seconds();
}

}  // namespace sparsepic
