#include "systems/deposit/spline_form/spline_form.hpp"
#include "systems/step.hpp"

namespace sparsepic {

void register_deposit(Registry& registry) {
  registry.add(
      {"deposit", "hierarchical", "particles meet only their leaf boxes; sweeps serve the grids", nullptr});
  registry.add({"deposit", "direct", "takes every particle to every grid", install_direct_deposit});
}

}  // namespace sparsepic
