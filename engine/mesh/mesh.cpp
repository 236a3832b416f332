#include "components/mesh.hpp"
#include "engine/mesh/level_set.hpp"

#include <numeric>
#include <stdexcept>

namespace sparsepic {
namespace {

// Axes from the fastest in memory to the slowest.
using AxisOrder = std::array<int, 3>;

// The finest axis runs fastest, so that a tile is short in space.
AxisOrder axis_order(const Levels& leaf) {
  AxisOrder order{2, 1, 0};
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return leaf[a] > leaf[b]; });
  return order;
}

// Adds a layer and the sweeps from it to the `served` grids. Each grid follows the axis on which it is
// farthest, so the first merges shed most of the boxes and the rest of the tree is small.
int add_layers(Mesh& mesh, const Levels& levels, const AxisOrder& order, const std::vector<int>& served) {
  const int index = mesh.layer_count();
  Layer layer;
  layer.levels = levels;
  int shift = 0;
  for (const int axis : order) {
    layer.shift[axis] = shift;
    shift += levels[axis];
  }
  std::array<std::vector<int>, 3> by_axis;
  for (const int g : served) {
    Grid& grid = mesh.grids[g];
    const Levels gap{levels[0] - grid.levels[0], levels[1] - grid.levels[1], levels[2] - grid.levels[2]};
    if (level_sum(gap) > 0) {
      by_axis[std::max_element(gap.begin(), gap.end()) - gap.begin()].push_back(g);
    } else {
      layer.grid = g;
      grid.layer = index;
    }
  }
  mesh.layers.push_back(layer);

  for (int axis = 0; axis < 3; ++axis) {
    if (by_axis[axis].empty()) continue;
    Levels merged = levels;
    merged[axis] = 0;
    for (const int g : by_axis[axis]) merged = join(merged, mesh.grids[g].levels);
    const int coarser = add_layers(mesh, merged, order, by_axis[axis]);
    mesh.layers[coarser].finer = index;
    mesh.layers[coarser].axis = axis;
    mesh.layers[index].coarser.push_back(coarser);
  }
  return index;
}

}  // namespace

Mesh::Mesh(const MeshShape& shape, const std::vector<Levels>& leaf_levels)
    : MeshShape(shape), grids(component_grids(shape)) {
  std::vector<int> unserved(grids.size());
  std::iota(unserved.begin(), unserved.end(), 0);
  for (const Levels& leaf : leaf_levels) {
    const auto rest = std::stable_partition(unserved.begin(), unserved.end(),
                                            [&](int g) { return refines(leaf, grids[g].levels); });
    if (rest == unserved.begin()) continue;
    leaves.push_back(add_layers(*this, leaf, axis_order(leaf), {unserved.begin(), rest}));
    unserved.erase(unserved.begin(), rest);
  }
  if (!unserved.empty())
    throw std::invalid_argument("no leaf layer refines the grid " + label(grids[unserved[0]].levels));
}

}  // namespace sparsepic
