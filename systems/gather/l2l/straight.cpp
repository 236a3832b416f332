#include "engine/api/parallel.hpp"
#include "systems/shared/boxes/boxes.hpp"
#include "systems/shared/boxes/sweep.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

template <int Dim, int Degree>
void add_layer_to_leaf(const Context& context, int layer, int leaf) {
  const Layer& fine = context.mesh().layers[leaf];
  const Ancestry ancestry(context.mesh(), leaf, layer);
  const std::span<const double> from = context.read(components::locals, layer);
  const std::span<const std::uint8_t> occupied = context.read(components::occupancy, leaf);
  const std::span<double> to = context.write(components::locals, leaf);
  const std::size_t stride = context.mesh().local_stride();
  parallel_each(fine.boxes(), static_cast<double>(5 * stride), [&](std::size_t box) {
    if (!is_occupied(occupied, box >> tile_bits)) return;
    std::array<AxisMatrix, 3> shifts{};
    for (int axis = 0; axis < Dim; ++axis) shifts[axis] = transposed(ancestry.shift(box, axis));
    const double* const source = &from[ancestry.ancestor(box) * stride];
    for (int component = 0; component < Dim; ++component) {
      Tensor<Dim, Degree> polynomial;
      for (int k = 0; k < std::ssize(polynomial); ++k) polynomial[k] = source[k * Dim + component];
      polynomial = apply_on_all_axes<Dim, Degree>(shifts, polynomial);
      for (int k = 0; k < std::ssize(polynomial); ++k)
        to[box * stride + k * Dim + component] += polynomial[k];
    }
  });
}

void install_straight_l2l(Setup& setup) {
  using namespace components;
  const Mesh& mesh = setup.mesh;
  const auto add = with_shape(mesh.dimension, mesh.degree,
                              []<int Dim, int Degree>() { return add_layer_to_leaf<Dim, Degree>; });
  for (const int leaf : mesh.leaves) {
    const std::vector<int> layers = layers_served_by(mesh, leaf);
    const bool has_own_grid = mesh.layers[leaf].grid >= 0;
    Access access = has_own_grid ? Access().updates(locals, leaf) : Access().writes(locals, leaf);
    access.reads_if_present(occupancy, leaf);
    for (const int layer : layers) access.reads(locals, layer);
    setup.add_task(mesh.label(mesh.layers[leaf].levels), access, [=](const Context& context) {
      if (const std::span<double> own = context.write(locals, leaf); !has_own_grid)
        std::fill(own.begin(), own.end(), 0.0);
      for (const int layer : layers) add(context, layer, leaf);
    });
  }
}

}  // namespace

void register_straight_l2l(Registry& registry) {
  registry.add(
      {"l2l", "straight", "the paper's: adds every grid straight into the leaves", install_straight_l2l});
}

}  // namespace sparsepic
