#include "engine/platform/ranks.hpp"
#include "systems/sort/zone_order.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

// The largest zones whose boxes share the first-level cache with a chunk, so long as each has a few dozen
// particles.
int zone_level_for(const Mesh& mesh, std::uint64_t particles) {
  constexpr std::size_t cache_bytes = 16'384;
  constexpr int max_zone_bits = 16;
  for (int level = 0;; ++level) {
    std::size_t boxes = 0;
    for (const int leaf : mesh.leaves) {
      Levels inside = mesh.layers[leaf].levels;
      for (int& bits : inside) bits = std::max(bits - level, 0);
      boxes += cell_count(inside);
    }
    const int finer_bits = mesh.dimension * (level + 1);
    if (boxes * 8 * (mesh.moment_stride() + mesh.local_stride()) <= cache_bytes || level == mesh.level ||
        finer_bits > max_zone_bits || particles >> finer_bits < 32)
      return level;
  }
}

// A function of the positions alone, so runs repeat. By this point, cache misses have cost about as much as a
// sort.
bool is_mixed(const ZoneOrder& order, const Species& species, std::int64_t step) {
  constexpr std::int64_t steps_between_looks = 8;
  return step % steps_between_looks == 0 && order.strayed_fraction(species, 1) > 0.35;
}

// The finest cells, unless there are so many that counting them would outweigh the particles.
int cell_level_for(const Mesh& mesh, std::uint64_t /*particles*/) {
  constexpr int max_cell_bits = 24;
  return std::min(mesh.level, max_cell_bits / mesh.dimension);
}

template <int (*LevelFor)(const Mesh&, std::uint64_t)>
void install_sort(Setup& setup) {
  const Value interval = setup.options.get("every", "'auto'");
  const bool adaptive = interval.is_text();
  if (adaptive) interval.choice({"auto"});
  const std::int64_t every = adaptive ? 0 : interval.integer(0);

  const auto orders = std::make_shared<std::vector<ZoneOrder>>();
  for (const SpeciesSpec& spec : setup.scene.species) {
    const std::uint64_t count = ranks::share(spec.count).count;
    setup.reserve(orders->emplace_back(setup.mesh, LevelFor(setup.mesh, count)).memory(count));
  }
  setup.add_task("", Access().updates(components::order), [=](const Context& context) {
    const Clock& clock = context.clock();
    for (std::size_t s = 0; s < orders->size(); ++s) {
      Species& species = context.species_to_reorder()[s];
      if (!Clock::moves(species)) continue;
      const std::int64_t pushes = clock.pushes(species);
      if (const int level = LevelFor(context.mesh(), species.count); level != (*orders)[s].level())
        (*orders)[s] = ZoneOrder(context.mesh(), level);
      const bool due = pushes > 0 && (adaptive ? is_mixed((*orders)[s], species, pushes)
                                               : every > 0 && pushes % every == 0);
      if (due || clock.stage == Stage::arrange) (*orders)[s].sort(species);
    }
  });
}

}  // namespace

void register_sort(Registry& registry) {
  registry.add({"sort", "tiles", "orders particles by square zone, so that neighbours in memory share boxes",
                install_sort<zone_level_for>});
  registry.add({"sort", "cells", "orders particles by finest cell", install_sort<cell_level_for>});
  registry.add({"sort", "none", "leaves particles in the order loaded", [](Setup&) {}});
}

}  // namespace sparsepic
