#include "systems/project/projection.hpp"

#include <algorithm>
#include <utility>

#include "engine/api/parallel.hpp"

namespace sparsepic {

Mesh charge_carrier(const Mesh& mesh) {
  MeshShape shape = mesh;
  shape.method = Method::sgct;
  shape.any_levels = mesh.charge_levels;
  return {shape, {shape.finest_levels()}};
}

double Projection::bytes(const Mesh& carrier) {
  std::size_t numbers = 0;
  for (int layer = 0; layer < carrier.layer_count(); ++layer) numbers += NodeLayout(carrier, layer).size();
  for (const Grid& grid : carrier.grids) numbers += grid.nodes();
  return 8 * static_cast<double>(numbers);
}

Projection::Projection(const Mesh& mesh, Isa isa) : fine_(mesh.grids[0]), carrier_(charge_carrier(mesh)) {
  for (int layer = 0; layer < carrier_.layer_count(); ++layer) {
    tables_.emplace_back(layouts_.emplace_back(carrier_, layer).size());
    if (layer > 0) edges_.emplace_back(carrier_, layer, isa);
  }
  // Nothing wraps in a table, so its axes are like those between walls.
  for (int place = 0; place < mesh.dimension; ++place) {
    const MeshAxis unwrapped{fine_.levels[layouts_[0].axes[place]], true};
    leaf_overlaps_.emplace_back(unwrapped.line(mesh.degree, layouts_[0].stride(place)), mesh.degree);
  }
  for (const Grid& grid : carrier_.grids) {
    grid_values_.emplace_back(grid.nodes());
    std::vector<Overlaps>& overlaps = grid_overlaps_.emplace_back();
    for (int axis = 0; axis < mesh.dimension; ++axis) overlaps.emplace_back(grid.line(axis), mesh.degree);
  }
}

void Projection::operator()(std::span<double> charge) {
  set_leaf(charge);
  for (int layer = 1; layer < carrier_.layer_count(); ++layer)
    edges_[layer - 1].coarsen(tables_[carrier_.layers[layer].finer].data(), tables_[layer].data());
  parallel_each(carrier_.grids.size(), 10 * static_cast<double>(carrier_.grids[0].nodes()),
                [&](int grid) { fit_density(grid); });
  for (int layer = carrier_.layer_count() - 1; layer >= 0; --layer) {
    bool is_set = carrier_.layers[layer].grid >= 0;
    for (const int coarse : carrier_.layers[layer].coarser)
      edges_[coarse - 1].refine(tables_[coarse].data(), tables_[layer].data(), 1,
                                std::exchange(is_set, true));
  }
  for (const Overlaps& overlaps : leaf_overlaps_) overlaps.to_loads(tables_[0].span());
  fold_to_grid(layouts_[0], tables_[0].data(), fine_, charge);
}

// A table repeats the first nodes of a periodic axis at its end, but each load must count once.
void Projection::set_leaf(std::span<const double> charge) {
  const NodeLayout& layout = layouts_[0];
  double* const table = tables_[0].data();
  unfold_from_grid(fine_, charge, 1, layout, table);
  for (int place = 0; place < layout.dimension; ++place) {
    if (fine_.walled[layout.axes[place]]) continue;
    const std::size_t stride = layout.stride(place);
    for (std::size_t start = 0; start < layout.size(); start += layout.nodes[place] * stride)
      std::fill_n(table + start + layout.cells[place] * stride, layout.degree * stride, 0.0);
  }
}

// Replaces the loads in a grid's own table by its share of the density.
void Projection::fit_density(int grid) {
  const Grid& own = carrier_.grids[grid];
  const std::span<double> values = grid_values_[grid].span();
  fold_to_grid(layouts_[own.layer], tables_[own.layer].data(), own, values);
  for (const Overlaps& overlaps : grid_overlaps_[grid]) overlaps.to_coefficients(values);
  unfold_from_grid(own, values, own.coefficient, layouts_[own.layer], tables_[own.layer].data());
}

}  // namespace sparsepic
