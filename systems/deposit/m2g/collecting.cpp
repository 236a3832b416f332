#include "engine/api/parallel.hpp"
#include "systems/shared/boxes/boxes.hpp"
#include "systems/shared/boxes/sweep.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

// No two threads share a node, at the price of reading each box once for every node that it touches.
void collect_at_nodes(const Context& context, int g) {
  const Mesh& mesh = context.mesh();
  const Grid& grid = mesh.grids[g];
  const Layer& layer = mesh.layers[grid.layer];
  const std::span<const double> moments = context.read(components::moments, grid.layer);
  const std::span<const std::uint8_t> occupied = context.read(components::occupancy, grid.layer);
  const std::span<double> charge = context.write(components::charge, g);
  const std::array<NodeLine, 3> lines = grid.lines();
  const int count = mesh.monomials();
  const std::vector<double> weights = stencil_weights(mesh, -1);

  parallel_each(grid.nodes(), count * count, [&](std::size_t node) {
    charge[node] = 0;
    for (int corner = 0; corner < count; ++corner) {
      std::size_t box = 0;
      bool inside = true;
      for (int axis = 0; axis < mesh.dimension; ++axis) {
        const NodeLine& line = lines[axis];
        const std::size_t cell = line.cell(node / line.stride % line.nodes, exponent_of(mesh, corner, axis));
        inside &= cell < line.cells;
        box += cell * layer.stride(axis);
      }
      if (!inside || !is_occupied(occupied, box >> tile_bits)) continue;
      for (int k = 0; k < count; ++k)
        charge[node] +=
            weights[corner * count + k] * moments[box * mesh.moment_stride() + moment_slot(mesh.degree, k)];
    }
  });
}

void install_collecting_m2g(Setup& setup) {
  using namespace components;
  for (int g = 0; g < setup.mesh.grid_count(); ++g) {
    const Grid& grid = setup.mesh.grids[g];
    setup.add_task(
        setup.mesh.label(grid.levels),
        Access().reads(moments, grid.layer).reads_if_present(occupancy, grid.layer).writes(charge, g),
        [g](const Context& context) { collect_at_nodes(context, g); });
  }
}

}  // namespace

void register_collecting_m2g(Registry& registry) {
  registry.add({"m2g", "nodewise", "has each node collect from the boxes around it", install_collecting_m2g});
}

}  // namespace sparsepic
