#include "systems/output/output.hpp"

#include "systems/step.hpp"

namespace sparsepic {
namespace {

void install_output(Setup& setup) {
  const OutputSpec& output = setup.scene.output;
  if (output.history_every > 0) install_history(setup);
  if (output.fields_every > 0 || output.particles_every > 0) install_snapshots(setup);
  if (output.pictures_every > 0) install_pictures(setup);
}

}  // namespace

void register_output(Registry& registry) {
  registry.add({"output", "files", "writes the history, the snapshots and the pictures", install_output});
}

}  // namespace sparsepic
