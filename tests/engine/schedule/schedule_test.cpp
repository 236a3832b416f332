#include "engine/schedule/schedule.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <random>
#include <set>

#include "engine/api/errors.hpp"
#include "tests/support/scenes.hpp"

namespace sparsepic::testing {
namespace {

Task named_task(const std::string& name, const Access& access, int extra_rank = -1) {
  return {.system = name,
          .label = "",
          .phases = {name},
          .extra_rank = extra_rank,
          .access = access,
          .run = {},
          .particle_work = {}};
}

std::string schedule_error(const std::vector<Task>& tasks) {
  try {
    const Dependencies dependencies(tasks);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

std::vector<std::vector<std::string>> passes_of(const Simulation& simulation) {
  std::vector<std::vector<std::string>> passes;
  for (const std::vector<int>& node : simulation.stepper().step_schedule().nodes) {
    if (!simulation.plan().tasks[node[0]].particle_work) continue;
    passes.emplace_back();
    for (const int task : node) passes.back().push_back(simulation.plan().tasks[task].system);
  }
  return passes;
}

TEST_CASE("a missing producer is named with its reader") {
  const std::string error = schedule_error({named_task("solver", Access().reads(components::charge, 0))});
  CHECK(mentions(error, "'solver' needs 'charge'"));
  CHECK(schedule_error({named_task("solver", Access().reads_if_present(components::charge, 0))}).empty());
}

TEST_CASE("a cycle is named, without the tasks that only wait for it") {
  using namespace components;
  const std::string error = schedule_error({named_task("bystander", Access().reads(charge)),
                                            named_task("hen", Access().reads(charge).writes(potential)),
                                            named_task("egg", Access().reads(potential).writes(charge))});
  CHECK(mentions(error, "cycle"));
  CHECK((mentions(error, "'hen' -> 'egg'") && mentions(error, "'egg' -> 'hen'")));
  CHECK(!mentions(error, "bystander"));
}

TEST_CASE("two writers need an order") {
  const Access kick = Access().updates(components::velocity);
  const std::string error = schedule_error({named_task("push", kick), named_task("drag", kick, 0)});
  CHECK(mentions(error, "'push' and 'drag' both change 'velocity'"));

  const std::vector<Task> declared{named_task("push", kick),
                                   named_task("drag", Access(kick).before("push"), 0)};
  CHECK(Dependencies(declared).dag().topological_order() == std::vector{1, 0});
  const std::vector<Task> listed{named_task("second", kick, 1), named_task("first", kick, 0)};
  CHECK(Dependencies(listed).dag().topological_order() == std::vector{1, 0});
}

TEST_CASE("the edges do not depend on the order in which tasks were added") {
  const auto edges_of = [](const std::vector<Task>& tasks) {
    const Dependencies dependencies(tasks);
    std::set<std::pair<std::string, std::string>> edges;
    for (int from = 0; from < std::ssize(tasks); ++from)
      for (const int to : dependencies.dag().successors(from))
        edges.emplace(tasks[from].name(), tasks[to].name());
    return edges;
  };
  const auto simulation = make_simulation({"output.history_every=1"});
  std::vector<Task> tasks = simulation->plan().tasks;
  const auto expected = edges_of(tasks);
  CHECK(expected.contains({"l2p", "push and sums"}));
  std::mt19937 random(1);
  for (int round = 0; round < 5; ++round) {
    std::shuffle(tasks.begin(), tasks.end(), random);
    CHECK(edges_of(tasks) == expected);
  }
}

TEST_CASE("the particle systems of a step share one pass") {
  using Passes = std::vector<std::vector<std::string>>;
  CHECK(passes_of(*make_simulation({"mesh.leaves=1"})) == Passes{{"l2p", "push", "p2m"}});
  CHECK(passes_of(*make_simulation({"mesh.leaves=1", "systems.chain=false"})) ==
        Passes{{"l2p"}, {"push"}, {"p2m"}});
  CHECK(passes_of(*make_simulation({"mesh.method=full", "output.history_every=1", "output.pictures_every=1",
                                    "systems.shortcuts=false"})) ==
        Passes{{"gather", "measure", "push", "deposit", "measure"}});
}

TEST_CASE("independent sweeps and the grids' solves do not wait for each other") {
  const auto simulation = make_simulation({"mesh.level=6", "mesh.leaves=1"});
  const Schedule schedule = simulation->stepper().step_schedule();
  const auto node_named = [&](const std::string& name) {
    for (int node = 0; node < schedule.edges.size(); ++node)
      if (simulation->plan().tasks[schedule.nodes[node][0]].name() == name) return node;
    throw std::runtime_error("no node " + name);
  };
  const auto precedes = [&](const std::string& a, const std::string& b) -> bool {
    return schedule.edges.descendants(node_named(a))[node_named(b)];
  };
  for (const std::string phase : {"m2m ", "solve "}) {
    CHECK(!precedes(phase + "(6,1)", phase + "(1,6)"));
    CHECK(!precedes(phase + "(1,6)", phase + "(6,1)"));
  }
  CHECK(!precedes("l2l (6,3)", "l2l (3,6)"));
  CHECK(!precedes("l2l (3,6)", "l2l (6,3)"));
  CHECK(precedes("m2m (6,1)", "solve (6,1)"));
  CHECK(precedes("solve (6,1)", "l2l (6,6)"));
}

TEST_CASE("a name stays text in a drawing") {
  const std::vector<Task> tasks{named_task("a\"]; <b>", {})};
  const Schedule schedule = make_schedule(tasks, Dependencies(tasks), {true}, true);
  CHECK(mentions(to_dot(schedule, tasks), "label=\"a&#34;&#93;&#59; &#60;b&#62;\""));
  CHECK(mentions(to_mermaid(schedule, tasks), "[\"a#34;#93;#59; #60;b#62;\"]"));
}

}  // namespace
}  // namespace sparsepic::testing
