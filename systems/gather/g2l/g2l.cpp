#include <algorithm>

#include "engine/api/parallel.hpp"
#include "systems/shared/boxes/sweep.hpp"
#include "systems/shared/splines/field_source.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

// From nodal values to the monomials of one component of E, along each axis.
std::array<AxisMatrix, 3> matrices_for(const Mesh& mesh, const Grid& grid, int component) {
  std::array<AxisMatrix, 3> matrices;
  matrices.fill(transposed(spline_matrix(mesh.degree)));
  matrices[component] = transposed(uses_slope(mesh) ? slope_matrix(mesh.degree) : spline_matrix(mesh.degree),
                                   field_factor(mesh, grid, component));
  return matrices;
}

template <int Dim, int Degree>
void nodes_to_polynomials(const Context& context, int g) {
  const Mesh& mesh = context.mesh();
  const Grid& grid = mesh.grids[g];
  const Layer& layer = mesh.layers[grid.layer];
  const double* source = context.read(field_source(mesh), g).data();
  const std::size_t source_stride = uses_slope(mesh) ? 0 : grid.nodes();
  const std::span<const std::uint8_t> occupied = context.read(components::occupancy, grid.layer);
  double* locals = context.write(components::locals, grid.layer).data();
  const std::array<NodeLine, 3> lines = grid.lines();
  const std::size_t stride = mesh.local_stride();
  std::array<std::array<AxisMatrix, 3>, Dim> matrices;
  for (int component = 0; component < Dim; ++component)
    matrices[component] = matrices_for(mesh, grid, component);

  parallel_each(layer.tiles(), static_cast<double>(2 * stride * layer.tile_size()), [&](std::size_t tile) {
    if (!is_occupied(occupied, tile)) return;
    for_each_stencil<Dim, Degree>(layer, lines, tile,
                                  [&](std::size_t box, const Stencil<Dim, Degree>& nodes) {
                                    for (int component = 0; component < Dim; ++component) {
                                      Tensor<Dim, Degree> values;
                                      for (std::size_t k = 0; k < nodes.size(); ++k)
                                        values[k] = source[component * source_stride + nodes[k]];
                                      const Tensor<Dim, Degree> polynomial =
                                          apply_on_all_axes<Dim, Degree>(matrices[component], values);
                                      for (std::size_t k = 0; k < polynomial.size(); ++k)
                                        locals[box * stride + k * Dim + component] = polynomial[k];
                                    }
                                  });
  });
}

void install_g2l(Setup& setup) {
  using namespace components;
  const Mesh& mesh = setup.mesh;
  const auto convert = with_shape(mesh.dimension, mesh.degree,
                                  []<int Dim, int Degree>() { return nodes_to_polynomials<Dim, Degree>; });
  for (int g = 0; g < mesh.grid_count(); ++g) {
    const int layer = mesh.grids[g].layer;
    setup.add_task(
        mesh.label(mesh.grids[g].levels),
        Access().reads(field_source(mesh), g).reads_if_present(occupancy, layer).writes(locals, layer),
        [convert, g](const Context& context) { convert(context, g); });
  }
}

}  // namespace

void register_g2l(Registry& registry) {
  registry.add(
      {"g2l", "splines", "turns each grid's share of the field into its boxes' polynomials", install_g2l});
}

}  // namespace sparsepic
