#include <doctest/doctest.h>

#include <numbers>

#include "engine/api/errors.hpp"
#include "tests/support/scenes.hpp"

namespace sparsepic::testing {
namespace {

TEST_CASE("all faults come together, with file, line, key and the nearest name") {
  const SceneSource source{
      "[domain]\nlength = [1, -1]\n[mesh]\nlevle = 4\nmethod = 'sgtc'\n[time]\ndt = true\nsteps = 1.5\n"
      "[species.e]\nparticles = 1\n[outptu]\n",
      "a.toml",
      {}};
  CHECK_THROWS_WITH_AS(Simulation(source, builtin_registry(), Isa::baseline),
                       "a.toml:4: mesh.levle: unknown key; did you mean 'level'?\n"
                       "a.toml:11: outptu: unknown key; did you mean 'output'?\n"
                       "a.toml:2: domain.length[1]: must be positive, but is -1\n"
                       "a.toml:5: mesh.method: unknown choice 'sgtc'; did you mean 'sgct'?\n"
                       "a.toml:3: mesh.level: is missing\n"
                       "a.toml:7: time.dt: expected a number or an expression, not true\n"
                       "a.toml:8: time.steps: must be a whole number, but is 1.5",
                       InputError);
}

TEST_CASE("an impossible value names its key and cause") {
  const std::vector<std::pair<Overrides, std::string>> cases{
      {{"mesh.level=40"}, "mesh.level: must be from 1 to 20"},
      {{"mesh.min_level=5"}, "mesh.min_level: must be from 0 to 4"},
      {{"mesh.method=full", "mesh.level=15"}, "mesh.level: gives a grid of 2^30 nodes"},
      {{"mesh.leaves=[[4,2]]"}, "mesh.leaves: no layer refines the grid (2,3)"},
      {{"mesh=3"}, "mesh: expected a table"},
      {{"mesh=[{level=3}]"}, "mesh: expected a table"},
      {{"domain.length=[]"}, "domain.length: expected 1 to 3 values, not 0"},
      {{"time.dt=nan"}, "time.dt: must be finite"},
      {{"time={dt=1, end=1, steps=1}"}, "not both"},
      {{"time={dt=1}"}, "needs 'end' or 'steps'"},
      {{"species={}"}, "needs a species"},
      {{"species.mass=1"}, "species.mass: belongs under a named species"},
      {{"species.e.mass=0"}, "species.e.mass: must be positive"},
      {{"species.e.particles=1e30"}, "too large"},
      {{"species.e.file=absent.csv"}, "absent.csv"},
      {{"species.e.density=x-1"}, "species.e.density: is negative"},
      {{"species.e.density=sqrt(x-1)"}, "species.e.density: is not finite at (x, y) = ("},
      {{"species.e.density=0*x"}, "species.e.density: is zero"},
      {{"species.e.thermal_speed=x-1"}, "species.e.thermal_speed: is negative"},
      {{"species.e.drift=['t',0,0]"}, "cannot depend on t"},
      {{"constants.x=1"}, "constants.x: a constant's name"},
      {{"output.modes=[[1,0],[1,0]]"}, "listed twice"},
      {{"systems.solve=cg"}, "does not work with the method 'sgct'"},
      {{"systems.sort.evry=3"}, "systems.sort.evry: unknown key; did you mean 'every'?"},
      {{"mesh.level"}, "expected KEY=VALUE"},
      {{"mesh.level.x=1"}, "is a value, not a table"},
  };
  for (const auto& fault : cases) {
    const std::string error = scene_error(fault.first);
    INFO(error);
    CHECK(mentions(error, fault.second));
  }
}

TEST_CASE("values are taken as people write them") {
  const auto simulation =
      make_simulation({"constants.k=0.5", "constants.side=2*pi/k", "domain.length=['side', 60]",
                       "mesh.method=HSG", "species.e.particles=1e6", "time.dt=0.02", "time.end=60"});
  const Scene& scene = simulation->scene();
  CHECK(scene.mesh.length[0] == 4 * std::numbers::pi);
  CHECK(scene.mesh.method == Method::hsg);
  CHECK(scene.mesh.min_level == 0);
  CHECK(scene.particles() == 1'000'000);
  CHECK(scene.steps == 3000);
  CHECK(make_simulation({"time.end=0.25"})->scene().steps == 3);
  CHECK(make_simulation({"species.e.particles_per_cell=2"})->scene().particles() == 2 * 11 * 16);
}

TEST_CASE("the resolved scene resolves to itself, whatever the names hold") {
  const auto first =
      make_simulation({R"(species."a \"b\".\n\\ é".particles=3)", "constants.k=1e22", "systems.sort.every=7",
                       "systems.deposit=Direct", "species.e.density=k + x"});
  const Simulation second({first->blueprint().resolved_scene(), "again.toml", {}}, builtin_registry(),
                          Isa::baseline);
  CHECK(second.blueprint().resolved_scene() == first->blueprint().resolved_scene());
  CHECK(second.scene().species.at(1).name == "a \"b\".\n\\ é");
  CHECK(mentions(second.blueprint().resolved_scene(),
                 "sort = { use = \"tiles\", every = 7 }\ndeposit = \"direct\"\nsolve"));
}

TEST_CASE("a key without effect draws a warning") {
  const auto simulation = make_simulation({"systems.deposit=direct", "systems.p2m=vector"});
  REQUIRE(simulation->blueprint().warnings().size() == 1);
  CHECK(mentions(simulation->blueprint().warnings()[0], "systems.p2m: ignored"));
}

TEST_CASE("a run that cannot fit is refused before it loads") {
  CHECK_THROWS_WITH_AS(make_simulation({"species.e.particles=1e14"})->load(),
                       doctest::Contains("TB of memory"), InputError);
}

}  // namespace
}  // namespace sparsepic::testing
