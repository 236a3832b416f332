#include "engine/registry.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "engine/errors.hpp"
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

  const std::string graph = to_dot(simulation->step_schedule(), simulation->plan().tasks);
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
      load_particles({{{1, 1}}, {{2, 0.3}}}, {"systems.extra=['double']"}, registry)->particle_field();
  const Field heavier = load_particles({{{1, 1}}, {{2, 0.3}}}, {"species.e.charge=-2"})->particle_field();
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

}  // namespace
}  // namespace sparsepic::testing
