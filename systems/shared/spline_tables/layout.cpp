#include "systems/shared/spline_tables/layout.hpp"

#include <algorithm>

#include "engine/api/parallel.hpp"

namespace sparsepic {
namespace {

const Levels& levels_of_leaf(const Mesh& mesh, int layer) {
  while (mesh.layers[layer].finer >= 0) layer = mesh.layers[layer].finer;
  return mesh.layers[layer].levels;
}

// Calls visit(row of the table, where that row starts in the grid) for the rows with this index along the
// slowest axis.
template <class Visit>
void for_each_row_of_slice(const NodeLayout& layout, const std::array<NodeLine, 3>& lines, std::size_t slice,
                           const Visit& visit) {
  const NodeLine& slowest = lines[layout.dimension - 1];
  const std::size_t start = layout.dimension > 1 ? slowest.node(slice, 0) * slowest.stride : 0;
  if (layout.dimension < 3) return visit(slice, start);
  for (std::size_t j = 0; j < layout.nodes[1]; ++j)
    visit(slice * layout.nodes[1] + j, start + lines[1].node(j, 0) * lines[1].stride);
}

std::size_t slice_count(const NodeLayout& layout) {
  return layout.dimension > 1 ? layout.nodes[layout.dimension - 1] : 1;
}

}  // namespace

NodeLayout::NodeLayout(const MeshShape& mesh, const Levels& levels, const Levels& leaf)
    : dimension(mesh.dimension), degree(mesh.degree) {
  for (int place = 0; place < dimension; ++place)
    for (int later = place + 1; later < dimension; ++later)
      if (std::pair(leaf[axes[later]], axes[later]) > std::pair(leaf[axes[place]], axes[place]))
        std::swap(axes[place], axes[later]);
  for (int place = 0; place < dimension; ++place) {
    cells[place] = mesh.along(axes[place], levels[axes[place]]).cells();
    nodes[place] = cells[place] + degree;
  }
}

NodeLayout::NodeLayout(const Mesh& mesh, int layer)
    : NodeLayout(mesh, mesh.layers[layer].levels, levels_of_leaf(mesh, layer)) {}

void fold_to_grid(const NodeLayout& layout, const double* table, const Grid& grid, std::span<double> loads) {
  const std::array<NodeLine, 3> lines = layout.by_place(grid.lines());
  const std::size_t slices = slice_count(layout), length = layout.nodes[0];
  const std::size_t distinct = layout.dimension > 1 ? lines[layout.dimension - 1].nodes : 1;
  std::ranges::fill(loads, 0.0);
  // The slices that meet the same nodes of the grid stay on one thread.
  parallel_each(distinct, static_cast<double>(layout.size()) / static_cast<double>(slices),
                [&](std::size_t first) {
                  for (std::size_t slice = first; slice < slices; slice += distinct)
                    for_each_row_of_slice(
                        layout, lines, slice, [&, line = lines[0]](std::size_t row, std::size_t start) {
                          for (std::size_t i = 0; i < length; ++i)
                            loads[start + line.node(i, 0) * line.stride] += table[row * length + i];
                        });
                });
}

void unfold_from_grid(const Grid& grid, std::span<const double> values, double factor,
                      const NodeLayout& layout, double* table) {
  const std::array<NodeLine, 3> lines = layout.by_place(grid.lines());
  const std::size_t slices = slice_count(layout), length = layout.nodes[0];
  const std::size_t nodes = grid.nodes(), width = values.size() / nodes;
  parallel_each(
      slices, static_cast<double>(layout.size() * width) / static_cast<double>(slices),
      [&](std::size_t slice) {
        for_each_row_of_slice(layout, lines, slice, [&, line = lines[0]](std::size_t row, std::size_t start) {
          for (std::size_t place = 0; place < width; ++place) {
            const double* const from = values.data() + (width > 1 ? layout.axes[place] : 0) * nodes + start;
            double* const to = table + row * length * width + place;
            for (std::size_t i = 0; i < length; ++i)
              to[i * width] = factor * from[line.node(i, 0) * line.stride];
          }
        });
      });
}

}  // namespace sparsepic
