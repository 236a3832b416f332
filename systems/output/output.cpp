#include "systems/output/output.hpp"

#include "systems/builtin.hpp"

namespace sparsepic {

void register_output(Registry& registry) {
  registry.add({"output", "files", "writes the history and the pictures", [](Setup& setup) {
                  if (setup.scene.output.history_every > 0) install_history(setup);
                  if (setup.scene.output.pictures_every > 0) install_pictures(setup);
                }});
}

}  // namespace sparsepic
