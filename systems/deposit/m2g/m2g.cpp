#include "systems/moments/moments.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

void install_m2g(Setup& setup) {
  using namespace components;
  const Mesh& mesh = setup.mesh;
  for (int g = 0; g < mesh.grid_count(); ++g) {
    const int layer = mesh.grids[g].layer;
    setup.add_task(mesh.label(mesh.grids[g].levels),
                   Access().reads(moments, layer).reads_if_present(occupancy, layer).writes(charge, g),
                   [g, layer](const Context& context) {
                     moments_to_nodes(context.mesh(), context.mesh().grids[g],
                                      {context.read(moments, layer), context.read(occupancy, layer)},
                                      context.write(charge, g));
                   });
  }
}

}  // namespace

void register_m2g(Registry& registry) {
  registry.add(
      {"m2g", "splines", "turns the moments of each grid's own layer into nodal charge", install_m2g});
}

}  // namespace sparsepic
