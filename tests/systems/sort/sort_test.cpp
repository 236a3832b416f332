#include <doctest/doctest.h>

#include "engine/platform/machine.hpp"
#include "systems/sort/zone_order.hpp"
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
      ZoneOrder order(simulation->world().mesh, 2);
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

TEST_CASE("the sort by cell visits each cell once, and no sort moves nothing") {
  const auto by_cell = make_simulation({"systems.sort=cells", "species.e.particles=9000"});
  const auto unsorted = make_simulation({"systems.sort=none", "species.e.particles=20000", "mesh.level=8"});
  by_cell->load();
  unsorted->load();
  const Species& sorted = by_cell->world().species[0];
  const auto cell = [&](std::size_t row) {
    return std::pair(static_cast<int>(sorted.column(components::position, 0)[row]),
                     static_cast<int>(sorted.column(components::position, 1)[row]));
  };
  int changes = 0;
  for (std::size_t row = 1; row < sorted.count; ++row) changes += cell(row) != cell(row - 1) ? 1 : 0;
  CHECK(changes == 16 * 16 - 1);
  const std::uint64_t* ids = unsorted->world().species[0].id.data();
  CHECK(std::is_sorted(ids, ids + 20000));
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
