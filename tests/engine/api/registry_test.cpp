#include "engine/api/registry.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numeric>

#include "engine/api/errors.hpp"
#include "tests/support/scenes.hpp"

namespace sparsepic::testing {
namespace {

class Drag : public ParticleWork {
 public:
  explicit Drag(double decay) : decay_(decay) {}
  void process(const Chunk& chunk) override {
    for (int axis = 0; axis < 3; ++axis)
      for (double& v : chunk.write(components::velocity, axis)) v *= decay_;
  }

 private:
  double decay_;
};

Registry registry_with_drag(const Access& access) {
  Registry registry = builtin_registry();
  registry.add({"extra", "drag", "slows particles", [access](Setup& setup) {
                  const double rate = setup.options.required("rate").real(Range::positive);
                  setup.add_particle_task("", access,
                                          std::make_shared<Drag>(std::exp(-rate * setup.scene.dt)));
                }});
  return registry;
}

const Overrides with_drag{"systems.extra=[{use='drag', rate=2}]", "species.e.charge=0"};

TEST_CASE("an extra particle system joins the pass, and acts once a step") {
  const Registry registry = registry_with_drag(Access().updates(components::velocity).after("push"));
  const auto simulation = load_particles({{.velocity = {1, 2, 3}}}, with_drag, registry);
  simulation->start();
  for (int step = 0; step < 5; ++step) simulation->step();
  CHECK(particles_of(*simulation)[0].velocity[2] == doctest::Approx(3 * std::exp(-1)).epsilon(1e-14));

  const std::string graph = to_dot(simulation->stepper().step_schedule(), simulation->plan().tasks);
  CHECK(graph.find("pass:") == graph.rfind("pass:"));
  CHECK(mentions(graph, "\\ndrag"));
}

TEST_CASE("an extra system's faults are named") {
  const Access kick = Access().updates(components::velocity);
  CHECK(
      mentions(scene_error(with_drag, registry_with_drag(kick)), "'push' and 'drag' both change 'velocity'"));
  CHECK(mentions(scene_error(with_drag, registry_with_drag(Access(kick).after("psuh"))),
                 "did you mean 'push'?"));
  CHECK(mentions(scene_error({"systems.extra=['drag']"}, registry_with_drag(kick)),
                 "systems.extra[0].rate: is missing"));

  const auto undeclared =
      load_particles({{}}, with_drag, registry_with_drag(Access().reads_previous(components::velocity)));
  undeclared->start();
  CHECK_THROWS_WITH_AS(undeclared->step(), "the system 'drag' changes 'velocity', which it did not declare",
                       RunError);
}

TEST_CASE("a mesh system placed between deposit and solve acts from t = 0") {
  Registry registry = builtin_registry();
  registry.add({"extra", "double", "doubles the charge", [](Setup& setup) {
                  setup.add_task("", Access().updates(components::charge), [](const Context& context) {
                    for (int g = 0; g < context.mesh().grid_count(); ++g)
                      for (double& charge : context.write(components::charge, g)) charge *= 2;
                  });
                }});
  const Field changed =
      particle_field(*load_particles({{{1, 1}}, {{2, 0.3}}}, {"systems.extra=['double']"}, registry));
  const Field heavier = particle_field(*load_particles({{{1, 1}}, {{2, 0.3}}}, {"species.e.charge=-2"}));
  CHECK(std::abs(heavier[0][0]) > 0.01);
  CHECK(largest_difference(changed, heavier) < 1e-14);
}

TEST_CASE("a replacement that produces too little is caught") {
  Registry registry = builtin_registry();
  registry.add({"m2g", "idle", "does nothing", [](Setup&) {}});
  CHECK(mentions(scene_error({"systems.m2g=idle"}, registry), "'solve (4,1)' needs 'charge'"));
  CHECK_THROWS_AS(registry.add({"m2g", "Idle", "", nullptr}), InputError);
  CHECK_THROWS_AS(registry.add({"m2q", "other", "", nullptr}), InputError);
}

std::string install_error(const std::function<void(Setup&)>& install) {
  Registry registry = builtin_registry();
  registry.add({"extra", "mine", "", install});
  return scene_error({"systems.extra=['mine']", "output.history_every=1"}, registry);
}

TEST_CASE("an added column needs a plain, free name and a free slot") {
  const auto column = [](const char* name, int axes) {
    return install_error([=](Setup& setup) {
      setup.add_column("shared", 2);
      setup.add_column(name, axes);
    });
  };
  CHECK(column("shared", 2).empty());
  CHECK(mentions(column("shared", 3), "other axes"));
  CHECK(mentions(column("a/b", 1), "letters, digits and _"));
  CHECK(mentions(column("momentum", 1), "built-in name"));
  CHECK(mentions(install_error([](Setup& setup) {
                   for (const char* name : {"a", "b", "c", "d", "e", "f"}) setup.add_column(name, 3);
                 }),
                 "only 16 axes"));
  CHECK(mentions(install_error([](Setup& setup) {
                   setup.add_history_column("time", {}, [](const Context&) { return 0.0; });
                 }),
                 "there already"));
}

TEST_CASE("an added history column sees the mesh of its own row") {
  Registry registry = builtin_registry();
  registry.add({"extra", "energy", "", [](Setup& setup) {
                  setup.add_history_column(
                      "again", Access().reads(components::charge).reads(components::potential),
                      [](const Context& context) {
                        const auto charge = context.read(components::charge);
                        return std::inner_product(charge.begin(), charge.end(),
                                                  context.read(components::potential).begin(), 0.0) /
                               2;
                      });
                }});
  struct Rows : Output {
    std::vector<std::string> rows;
    void append(const std::string& /*name*/, std::string_view lines) override { rows.emplace_back(lines); }
  } history;
  const auto simulation = make_simulation(
      {"systems.extra=['energy']", "mesh.method=full", "output.history_every=1", "species.e.thermal_speed=1"},
      registry);
  simulation->world().output = &history;
  simulation->load();
  simulation->start();
  simulation->step();
  simulation->step();
  simulation->finish();
  for (const int step : {1, 2}) {
    const std::string& row = history.rows.at(step);
    const double field_energy = std::stod(row.substr(row.find(',', 2) + 1));
    CHECK(std::stod(row.substr(row.rfind(',') + 1)) == doctest::Approx(field_energy).epsilon(1e-12));
  }
}

TEST_CASE("a system may update all of E, even where Ez does not exist") {
  Registry registry = builtin_registry();
  registry.add({"extra", "lift", "", [](Setup& setup) {
                  setup.add_particle_task("", Access().updates(components::electric), [](const Chunk& chunk) {
                    for (int axis = 0; axis < 3; ++axis)
                      for (double& e : chunk.write(components::electric, axis)) e += 1;
                  });
                }});
  for (const char* chain : {"systems.chain=true", "systems.chain=false"}) {
    const auto simulation =
        load_particles({{.weight = 0}}, {"systems.extra=['lift']", "systems.push=exact", chain}, registry);
    simulation->start();
    simulation->step();
    CHECK(particles_of(*simulation)[0].velocity == std::array{-0.05, -0.05, 0.0});
  }
}

TEST_CASE("a whole column must be declared too") {
  Registry registry = builtin_registry();
  registry.add({"extra", "peek", "", [](Setup& setup) {
                  setup.add_task("", Access().reads(components::position), [](const Context& context) {
                    context.read(context.species()[0], components::velocity);
                  });
                }});
  CHECK_THROWS_WITH_AS(make_simulation({"systems.extra=['peek']"}, registry)->load(),
                       doctest::Contains("'peek' reads 'velocity'"), RunError);
}

}  // namespace
}  // namespace sparsepic::testing
