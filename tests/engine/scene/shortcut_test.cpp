#include <doctest/doctest.h>

#include <algorithm>

#include "tests/support/scenes.hpp"

namespace sparsepic::testing {
namespace {

bool changes(const Simulation& simulation, const Component& component) {
  return std::ranges::any_of(simulation.plan().tasks,
                             [&](const Task& task) { return task.access.changes(component); });
}

std::unique_ptr<Simulation> with_extra(const Access& access) {
  static Registry registry;  // which outlives the simulation
  registry = builtin_registry();
  registry.add({extra_phase, "mine", "",
                [access](Setup& setup) { setup.add_task("", access, [](const Context&) {}); }});
  return make_simulation({"mesh.degree=2", "output.history_every=1", "systems.extra=['mine']"}, registry);
}

bool sums_in_push(const Simulation& simulation) {
  return std::ranges::any_of(simulation.plan().tasks,
                             [](const Task& task) { return task.name() == "push and sums"; });
}

TEST_CASE("a shortcut gives way to a swapped phase, and leaves the other shortcuts alone") {
  const auto usual = make_simulation({"mesh.degree=2"});
  CHECK(!changes(*usual, components::moments));
  CHECK(!changes(*usual, components::locals));
  const auto other_deposit = make_simulation({"mesh.degree=2", "systems.m2m=straight"});
  CHECK(changes(*other_deposit, components::moments));
  CHECK(!changes(*other_deposit, components::locals));
  const auto other_gather = make_simulation({"mesh.degree=2", "systems.l2p=scalar"});
  CHECK(!changes(*other_gather, components::moments));
  CHECK(changes(*other_gather, components::locals));
}

TEST_CASE("a shortcut gives way to a system that needs what it would leave out") {
  CHECK(changes(*with_extra(Access().reads_if_present(components::moments)), components::moments));
  CHECK(changes(*with_extra(Access().reads(components::occupancy)), components::occupancy));
  CHECK(changes(*with_extra(Access().reads(components::locals)), components::locals));
  CHECK(sums_in_push(*with_extra(Access().reads(components::velocity))));
  CHECK(!sums_in_push(*with_extra(Access().updates(components::velocity).after("push"))));
}

}  // namespace
}  // namespace sparsepic::testing
