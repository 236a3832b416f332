#include <doctest/doctest.h>

#include "engine/machine.hpp"
#include "systems/sort/tile_order.hpp"
#include "tests/support/scenes.hpp"

namespace sparsepic::testing {
namespace {

TEST_CASE("sorting gathers each tile, and keeps every particle whole") {
  for (const char* length : {"domain.length=[3,2]", "domain.length=[3,2,1]"})
    with_threads(3, [&] {
      const auto simulation = make_simulation(
          {length, "species.e.particles=50003", "species.e.thermal_speed=9", "systems.sort.every=0"});
      simulation->load();
      simulation->start();
      simulation->step();
      const std::vector<Particle> before = particles_of(*simulation);
      Species& species = simulation->world().species[0];
      TileOrder order(simulation->world().mesh, 2);
      CHECK(order.strayed_fraction(species, 1) > 0.5);
      order.sort(species);
      CHECK(order.strayed_fraction(species, 1) < 0.02);

      const std::vector<Particle> after = particles_of(*simulation);
      const auto same = [](const Particle& a, const Particle& b) {
        return a.position == b.position && a.velocity == b.velocity && a.weight == b.weight && a.weight > 0;
      };
      CHECK(std::equal(before.begin(), before.end(), after.begin(), after.end(), same));
    });
}

std::uint64_t sorts_in_32_steps(const std::string& change) {
  const auto simulation = make_simulation(
      {"mesh.level=8", "mesh.leaves=1", "species.e.particles=20000", "species.e.charge=0", change});
  simulation->load();
  simulation->start();
  for (int step = 0; step <= 32; ++step) simulation->step();
  return simulation->world().species[0].reorderings - 1;
}

TEST_CASE("the sort waits for particles to mix, unless it has an interval") {
  CHECK(sorts_in_32_steps("species.e.drift=[1,1,0]") == 0);
  CHECK(sorts_in_32_steps("species.e.thermal_speed=1") > 0);
  CHECK(sorts_in_32_steps("systems.sort.every=10") == 3);
}

}  // namespace
}  // namespace sparsepic::testing
