#include "systems/charging/plain_walls.hpp"

#include <limits>
#include <vector>

#include "engine/api/plan.hpp"
#include "systems/charging/columns.hpp"

namespace sparsepic {
namespace {

// What the supply has brought to a wall since t = 0, up to a constant.
struct Supply {
  int surface;
  std::vector<std::pair<Tally, double>> taken_up;  // and the charge of each particle that they count

  Supply(const Setup& setup, const Surface& wall, int index) : surface(index) {
    for (std::size_t s = 0; s < setup.scene.species.size(); ++s)
      for (const auto& [name, sign] : {std::pair("absorbed_", 1), std::pair("emitted_", -1)})
        if (const NamedTally* named = setup.plan().find_tally(s, name + wall.name))
          taken_up.emplace_back(named->tally, sign * setup.scene.species[s].charge);
  }

  double operator()(const Context& context) const {
    double charge = context.read(components::conductor_reading, surface)[0].charge;
    for (const auto& [tally, each] : taken_up) charge -= each * context.total(tally);
    return charge;
  }
};

}  // namespace

void add_plain_wall_columns(Setup& setup) {
  const Scene& scene = setup.scene;
  const Surfaces& surfaces = *scene.find<Surfaces>();
  if (scene.output.history_every == 0) return;
  // By surface, the supplies of the step before a row; then the step of that row.
  const Array<double> earlier = setup.add_state("earlier supplies", surfaces.all.size() + 1);
  std::vector<Supply> supplies;
  SurfaceColumns columns(setup, earlier);
  Access access = Access().updates(earlier);
  for (int s = 0; s < surfaces.count(); ++s) {
    if (!setup.is_written(components::conductor_reading, s)) continue;
    const Supply& supply = supplies.emplace_back(setup, surfaces.all[s], s);
    access.reads_previous(components::conductor_reading, s);
    // A resume with other rows may not know the step before its first.
    columns.add_conductor(surfaces.all[s], s, [supply, earlier](const Context& context) {
      const Clock clock = context.clock();
      const std::span<const double> before = context.read(earlier);
      if (before.back() != static_cast<double>(clock.row)) return std::numeric_limits<double>::quiet_NaN();
      return clock.row == 0 ? 0 : (supply(context) - before[supply.surface]) / clock.dt;
    });
  }
  if (supplies.empty()) return;
  columns.install();
  setup.add_task("supplies", access, [&scene, supplies, earlier](const Context& context) {
    const Clock clock = context.clock();
    if (clock.stage != Stage::step || !scene.is_due(scene.output.history_every, clock.row + 1)) return;
    for (const Supply& supply : supplies) context.write(earlier)[supply.surface] = supply(context);
    context.write(earlier).back() = static_cast<double>(clock.row + 1);
  });
}

}  // namespace sparsepic
