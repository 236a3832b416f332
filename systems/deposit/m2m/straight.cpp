#include "systems/shared/boxes/boxes.hpp"
#include "systems/shared/boxes/sweep.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

template <int Dim, int Degree>
void moments_from_leaf(const Context& context, int leaf, int layer) {
  const Layer& fine = context.mesh().layers[leaf];
  const Ancestry ancestry(context.mesh(), leaf, layer);
  const std::span<const double> from = context.read(components::moments, leaf);
  const std::span<const std::uint8_t> occupied = context.read(components::occupancy, leaf);
  const std::span<double> to = context.write(components::moments, layer);
  const std::size_t stride = context.mesh().moment_stride();
  std::fill(to.begin(), to.end(), 0.0);
  for (std::size_t box = 0; box < fine.boxes(); ++box) {
    if (!is_occupied(occupied, box >> tile_bits)) continue;
    Tensor<Dim, Degree> own;
    for (int k = 0; k < std::ssize(own); ++k) own[k] = from[box * stride + moment_slot(Degree, k)];
    const Tensor<Dim, Degree> shifted = apply_on_all_axes<Dim, Degree>(
        {ancestry.shift(box, 0), ancestry.shift(box, 1), ancestry.shift(box, 2)}, own);
    double* const target = &to[ancestry.ancestor(box) * stride];
    for (int k = 0; k < std::ssize(own); ++k) target[moment_slot(Degree, k)] += shifted[k];
  }
}

void install_straight_m2m(Setup& setup) {
  using namespace components;
  const Mesh& mesh = setup.mesh;
  const auto merge = with_shape(mesh.dimension, mesh.degree,
                                []<int Dim, int Degree>() { return moments_from_leaf<Dim, Degree>; });
  for (const int leaf : mesh.leaves)
    for (const int layer : layers_served_by(mesh, leaf))
      setup.add_task(mesh.label(mesh.layers[layer].levels),
                     Access().reads(moments, leaf).reads_if_present(occupancy, leaf).writes(moments, layer),
                     [=](const Context& context) { merge(context, leaf, layer); });
}

}  // namespace

void register_straight_m2m(Registry& registry) {
  registry.add(
      {"m2m", "straight", "takes the leaves' moments straight to each grid's layer", install_straight_m2m});
}

}  // namespace sparsepic
