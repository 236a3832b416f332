#include "systems/output/output.hpp"

#include <fmt/format.h>

#include "systems/output/profiles/means.hpp"
#include "systems/shared/units/si_units.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

void install_output(Setup& setup) {
  const OutputSpec& output = setup.scene.output;
  if (output.history_every > 0) install_history(setup);
  const bool has_means = profiles_every(setup.scene) > 0;
  const bool has_snapshots = output.fields_every > 0 || output.particles_every > 0 || has_means;
  if (has_snapshots) install_snapshots(setup);
  if (has_means) install_profiles(setup);
  if (output.pictures_every > 0) install_pictures(setup);
  if ((output.fields_every > 0 || output.pictures_every > 0 || has_means) &&
      !refines(output.levels, setup.mesh.finest_levels()))
    setup.note(fmt::format("fields are written at output.level = {}, which is coarser than the mesh",
                           output.levels == setup.mesh.on_each_axis(output.levels[0])
                               ? std::to_string(output.levels[0])
                               : setup.mesh.label(output.levels)));
  if (has_snapshots && !SiUnits(setup.scene).known)
    setup.note("without [units], snapshots are in the scene's units, though readers will label them as SI");
}

}  // namespace

void register_output(Registry& registry) {
  registry.readers.emplace_back(read_output);
  registry.readers.emplace_back(offer_scene_drawing);
  registry.add({"output", "files", "writes the history, the snapshots and the pictures", install_output});
  registry.add({"output", "none", "writes none of them", [](Setup&) {}});
}

}  // namespace sparsepic
