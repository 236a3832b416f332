#include "engine/api/parallel.hpp"
#include "systems/shared/boxes/boxes.hpp"
#include "systems/shared/splines/field_source.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

void expand_nodes(const Context& context, int g, int component) {
  const Mesh& mesh = context.mesh();
  const Grid& grid = mesh.grids[g];
  const Layer& layer = mesh.layers[grid.layer];
  const std::span<const double> nodal =
      context.read(field_source(mesh), g).subspan(uses_slope(mesh) ? 0 : component * grid.nodes());
  const std::span<double> locals = context.write(components::locals, grid.layer);
  const std::array<NodeLine, 3> lines = grid.lines();
  const int count = mesh.monomials();
  const std::vector<double> weights = stencil_weights(mesh, uses_slope(mesh) ? component : -1);

  parallel_each(layer.boxes(), count * count, [&](std::size_t box) {
    double* const polynomial = &locals[box * mesh.local_stride() + component];
    for (int k = 0; k < count; ++k) polynomial[k * mesh.dimension] = 0;
    for (int corner = 0; corner < count; ++corner) {
      std::size_t node = 0;
      for (int axis = 0; axis < mesh.dimension; ++axis)
        node +=
            lines[axis].node(layer.cell_of(box, axis), exponent_of(mesh, corner, axis)) * lines[axis].stride;
      const double value = field_factor(mesh, grid, component) * nodal[node];
      for (int k = 0; k < count; ++k) polynomial[k * mesh.dimension] += weights[corner * count + k] * value;
    }
  });
}

void install_scalar_g2l(Setup& setup) {
  const Mesh& mesh = setup.mesh;
  for (int g = 0; g < mesh.grid_count(); ++g)
    setup.add_task(mesh.label(mesh.grids[g].levels),
                   Access().reads(field_source(mesh), g).writes(components::locals, mesh.grids[g].layer),
                   [g](const Context& context) {
                     for (int axis = 0; axis < context.mesh().dimension; ++axis)
                       expand_nodes(context, g, axis);
                   });
}

}  // namespace

void register_scalar_g2l(Registry& registry) {
  registry.add({"g2l", "scalar", "the definition: every box, node and monomial, with nothing skipped",
                install_scalar_g2l});
}

}  // namespace sparsepic
