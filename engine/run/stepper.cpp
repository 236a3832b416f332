#include "engine/run/stepper.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace sparsepic {

Stepper::Stepper(const Blueprint& blueprint, Plan chosen, World& world)
    : plan(std::move(chosen)), blueprint_(blueprint), world_(world), dependencies_(plan.tasks) {
  const Selection later = dependencies_.after_advancing(), advancing = dependencies_.advancing();
  for (Task& task : plan.tasks) {
    task.sees_next_step = later[task.index];
    task.advances = advancing[task.index];
  }
  if (!plan.tasks.empty()) world_.provide_for(plan);
  world_.clock.dt = blueprint.scene().dt;
}

Schedule Stepper::schedule(const Selection& selection) const {
  return make_schedule(plan.tasks, dependencies_, selection, blueprint_.chains());
}

void Stepper::run_once(Stage stage, const Selection& selection) {
  world_.clock.stage = stage;
  Executor(schedule(selection), plan.tasks, world_).run();
}

void Stepper::run_stage(Stage stage) {
  run_once(stage, stage == Stage::fields
                      ? dependencies_.without_advancing()
                      : dependencies_.needed_for([stage](const Task& task) { return task.stage == stage; }));
}

void Stepper::prepare_steps() {
  graph_ = std::make_unique<Executor>(step_schedule(), plan.tasks, world_);
  if (std::ranges::all_of(world_.species, [](const Species& species) { return species.every == 1; })) return;
  subcycling_ =
      std::make_unique<Subcycling>(world_, plan.tasks, dependencies_, blueprint_.registry().felt_as_means,
                                   [this](const Selection& selection) { return schedule(selection); });
}

void Stepper::step() {
  world_.clock.stage = Stage::step;
  if (subcycling_) subcycling_->before_step();
  graph_->run();
  ++world_.clock.step;
}

LastingArrays Stepper::lasting_arrays() {
  LastingArrays arrays;
  if (subcycling_) subcycling_->list_arrays(arrays);
  for (const NamedTally& named : plan.tallies)
    arrays[fmt::format("tally {} of {}", named.name, world_.species[named.tally.species].name)] = {
        std::span(world_.tallies).subspan(named.tally.first, named.tally.size)};
  for (const NamedState& state : plan.states)
    arrays["state " + state.name] = {world_.doubles({state.name}, 0), state.lifetime};
  // Only in these runs do rows move after the deposit.
  for (int g = 0; (world_.is_open || subcycling_) && g < world_.mesh.grid_count(); ++g)
    arrays["charge " + world_.mesh.label(world_.mesh.grids[g].levels)] = {
        world_.doubles(components::charge, g), Lifetime::deposit};
  return arrays;
}

// The deposit runs even if the charge was kept, to find the tiles that hold this rank's particles.
void Stepper::rebuild_fields(const StoredArrays& kept) {
  Selection rest = dependencies_.without_advancing();
  Selection deposit =
      dependencies_.needed_for([](const Task& task) { return task.access.changes(components::charge); });
  for (std::size_t task = 0; task < rest.size(); ++task) {
    deposit[task] = deposit[task] && rest[task];
    rest[task] = rest[task] && !deposit[task];
  }
  // What the tasks write now, they have written before.
  Output* const output = std::exchange(world_.output, nullptr);
  put_back(kept, lasting_arrays());
  if (subcycling_) subcycling_->settle_all();
  run_once(Stage::fields, deposit);
  put_back(kept, lasting_arrays());
  run_once(Stage::fields, rest);
  world_.output = output;
}

void Stepper::add_times_to(StepTimes& times) const {
  if (!graph_) return;
  times.longest_chain += graph_->longest_chain_seconds();
  const std::vector<double> slow =
      subcycling_ ? subcycling_->seconds() : std::vector<double>(plan.tasks.size());
  auto& seconds = times.by_system;
  for (const Task& task : plan.tasks) {
    auto entry = std::ranges::find(seconds, task.system, &std::pair<std::string, double>::first);
    if (entry == seconds.end()) entry = seconds.insert(entry, {task.system, 0});
    entry->second += graph_->seconds()[task.index] + slow[task.index];
  }
}

}  // namespace sparsepic
