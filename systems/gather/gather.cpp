#include "systems/gather/spline_form/spline_form.hpp"
#include "systems/step.hpp"

namespace sparsepic {

void register_gather(Registry& registry) {
  registry.add(
      {"gather", "hierarchical", "sweeps bring the grids to the leaf boxes, which particles read", nullptr});
  registry.add({"gather", "direct", "takes every grid to every particle", install_direct_gather});
}

}  // namespace sparsepic
