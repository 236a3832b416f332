#include <doctest/doctest.h>

#include "tests/support/scenes.hpp"

namespace sparsepic::testing {
namespace {

const Overrides with_body{"mesh.method=full", "systems.solve=none", "objects.rod={box=[[1, 2], [0.5, 1]]}"};
const Overrides with_slow_species{"species.e.every=2"};

std::string refusal_of(const Access& access, Overrides scene,
                       const std::vector<std::string>& capabilities = {}) {
  Registry registry = builtin_registry();
  registry.add({.phase = "extra",
                .name = "mine",
                .summary = "",
                .install =
                    [access](Setup& setup) {
                      if (access.uses[0].component.slot >= 0)
                        setup.add_particle_task("", access, [](const Chunk&) {});
                      else
                        setup.add_task("", access, [](const Context&) {});
                    },
                .features = with_devices & ~with_any_levels,
                .capabilities = capabilities});
  scene.emplace_back("systems.extra=['mine']");
  return scene_error(scene, registry);
}

TEST_CASE("a system that only adds a force declares nothing that cannot concern it") {
  const Access kick = Access().updates(components::velocity).before("push");
  const Access field = Access().updates(components::electric, 0);
  for (const Overrides& scene :
       {with_body, Overrides{"mesh.grids='auto'"}, Overrides{"mesh.field='slope'"}}) {
    CHECK(refusal_of(kick, scene) == "");
    CHECK(refusal_of(field, scene) == "");
  }
  CHECK(refusal_of(field, with_slow_species) == "");
  CHECK(mentions(refusal_of(kick, with_slow_species), "a species' 'every'"));
}

TEST_CASE("a system that a capability concerns is refused by name until it declares it") {
  const Access filter = Access().updates(components::potential);
  CHECK(mentions(refusal_of(filter, {"mesh.field='slope'"}), "with_slope_field"));
  for (const Access& access : {filter, Access().updates(components::position).is_event()}) {
    const std::string error = refusal_of(access, with_body);
    CHECK(mentions(error, "the system 'mine' has not declared that it works with objects"));
    CHECK(mentions(error, "the capabilities {\"surfaces\"}"));
    CHECK(refusal_of(access, with_body, {"surfaces"}) == "");
  }
}

}  // namespace
}  // namespace sparsepic::testing
