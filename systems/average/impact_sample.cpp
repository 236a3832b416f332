#include "systems/average/impact_sample.hpp"

#include <algorithm>

#include "engine/api/plan.hpp"
#include "systems/shared/surfaces/impacts.hpp"
#include "systems/shared/surfaces/surfaces.hpp"

namespace sparsepic {

void install_impact_sample(Setup& setup, const Averaging& averaging) {
  using namespace components;
  const Scene& scene = setup.scene;
  if (!scene.mesh.has_walls() || !setup.plan().writes(impacts, 0)) return;
  const std::vector<std::int64_t> spans = spans_of(scene);
  Access access = Access().reads(impacts);
  for (std::size_t k = 0; k < spans.size(); ++k)
    for (std::size_t s = 0; s < scene.species.size(); ++s)
      access.writes(wall_spectra, event_part(scene, k, s));
  setup.add_task("impacts", access, [&scene, &averaging, spans, bins = EnergyBins()](const Context& context) {
    const bool is_sampled = averaging.samples(context.clock().row + 1, scene.steps);
    for (const Impact& impact : context.read(impacts)) {
      const Surface& surface = scene.part<Surfaces>()->all[impact.surface];
      if (!surface.is_wall() || (!is_sampled && impact.span == 1)) continue;
      const int part =
          event_part(scene, std::ranges::find(spans, impact.span) - spans.begin(), impact.species);
      context.write(wall_spectra, part)[surface.side->number() * EnergyBins::count +
                                        bins.of(impact.energy / scene.elementary_charge())] += impact.weight;
    }
  });
}

}  // namespace sparsepic
