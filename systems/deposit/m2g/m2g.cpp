#include <algorithm>

#include "engine/api/parallel.hpp"
#include "systems/shared/boxes/sweep.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

// Slabs four cells thick, so that every second one can run at once without sharing a node.
std::size_t slab_count(const Layer& layer) {
  constexpr std::size_t slab_boxes = 4096;
  std::size_t slowest_cells = 1;
  for (int axis = 0; axis < 3; ++axis)
    if (const std::size_t cells = layer.along(axis).cells(); layer.stride(axis) * cells == layer.boxes())
      slowest_cells = std::max(slowest_cells, cells);
  return std::max<std::size_t>(std::min(slowest_cells / 4, layer.boxes() / slab_boxes), 1);
}

template <int Dim, int Degree>
void spread_to_nodes(const Context& context, int g) {
  const Mesh& mesh = context.mesh();
  const Grid& grid = mesh.grids[g];
  const Layer& layer = mesh.layers[grid.layer];
  const double* moments = context.read(components::moments, grid.layer).data();
  const std::span<const std::uint8_t> occupied = context.read(components::occupancy, grid.layer);
  const std::span<double> loads = context.write(components::charge, g);
  const std::array<NodeLine, 3> lines = grid.lines();
  const std::size_t stride = mesh.moment_stride();
  static constexpr AxisMatrix splines = spline_matrix(Degree);
  static constexpr std::array<AxisMatrix, 3> on_each_axis{splines, splines, splines};

  const auto add_tile = [&](std::size_t tile) {
    for_each_stencil<Dim, Degree>(
        layer, lines, tile, [&](std::size_t box, const Stencil<Dim, Degree>& nodes) {
          Tensor<Dim, Degree> own;
          for (int k = 0; k < std::ssize(own); ++k) own[k] = moments[box * stride + moment_slot(Degree, k)];
          const Tensor<Dim, Degree> shares = apply_on_all_axes<Dim, Degree>(on_each_axis, own);
          for (std::size_t k = 0; k < nodes.size(); ++k) loads[nodes[k]] += shares[k];
        });
  };

  std::fill(loads.begin(), loads.end(), 0.0);
  const std::size_t slabs = slab_count(layer);
  const std::size_t tiles = layer.tiles() / slabs;
  for (const std::size_t parity : {0, 1})
    parallel_each((slabs + 1 - parity) / 2, large_cost, [&](std::size_t pair) {
      const std::size_t first = (2 * pair + parity) * tiles;
      for (std::size_t tile = first; tile < first + tiles; ++tile)
        if (is_occupied(occupied, tile)) add_tile(tile);
    });
}

void install_m2g(Setup& setup) {
  using namespace components;
  const Mesh& mesh = setup.mesh;
  const auto spread = with_shape(mesh.dimension, mesh.degree,
                                 []<int Dim, int Degree>() { return spread_to_nodes<Dim, Degree>; });
  for (int g = 0; g < mesh.grid_count(); ++g) {
    const int layer = mesh.grids[g].layer;
    setup.add_task(mesh.label(mesh.grids[g].levels),
                   Access().reads(moments, layer).reads_if_present(occupancy, layer).writes(charge, g),
                   [spread, g](const Context& context) { spread(context, g); });
  }
}

}  // namespace

void register_m2g(Registry& registry) {
  registry.add(
      {"m2g", "splines", "turns the moments of each grid's own layer into nodal charge", install_m2g});
}

}  // namespace sparsepic
