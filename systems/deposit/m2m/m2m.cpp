#include "systems/moments/moments.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

void install_m2m(Setup& setup) {
  using namespace components;
  const Mesh& mesh = setup.mesh;
  for (int index = 0; index < mesh.layer_count(); ++index) {
    const Layer& layer = mesh.layers[index];
    if (layer.finer < 0) continue;
    setup.add_task(mesh.label(layer.levels),
                   Access()
                       .reads(moments, layer.finer)
                       .reads_if_present(occupancy, layer.finer)
                       .writes(moments, index)
                       .writes(occupancy, index),
                   [index, finer = layer.finer, merge = Merge(mesh, layer)](const Context& context) {
                     merge_moments(context.mesh(), index, merge,
                                   {context.read(moments, finer), context.read(occupancy, finer)},
                                   {context.write(moments, index), context.write(occupancy, index)});
                   });
  }
}

}  // namespace

void register_m2m(Registry& registry) {
  registry.add(
      {"m2m", "sweeps", "merges moments along one axis at a time, skipping empty tiles", install_m2m});
}

}  // namespace sparsepic
