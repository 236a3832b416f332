// Tables of spline coefficients on one level. Nothing in them wraps: every axis has `degree` more nodes than
// cells.
#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "components/mesh.hpp"

namespace sparsepic {

// Its arrays go by an axis's place in memory, from the fastest to the slowest.
struct NodeLayout {
  int dimension, degree;
  std::array<int, 3> axes{0, 1, 2};
  std::array<std::size_t, 3> cells{1, 1, 1}, nodes{1, 1, 1};

  // The finest axis runs fastest, which makes the sweeps' loops long.
  NodeLayout(const MeshShape& mesh, const Levels& levels) : NodeLayout(mesh, levels, levels) {}
  // A layer has the order of its leaf.
  NodeLayout(const Mesh& mesh, int layer);

  std::size_t size() const { return nodes[0] * nodes[1] * nodes[2]; }
  std::size_t stride(int place) const { return (place > 0 ? nodes[0] : 1) * (place > 1 ? nodes[1] : 1); }

  template <class T>
  std::array<T, 3> by_place(const std::array<T, 3>& by_axis) const {
    return {by_axis[axes[0]], by_axis[axes[1]], by_axis[axes[2]]};
  }

 private:
  NodeLayout(const MeshShape& mesh, const Levels& levels, const Levels& leaf);
};

// Sets a grid's loads from those of a table of its levels, folding periodic axes round.
void fold_to_grid(const NodeLayout& layout, const double* table, const Grid& grid, std::span<double> loads);

// Sets a table to `factor` times a grid's values. If the grid holds one array for each axis, then each node
// of the table holds those numbers side by side, by place.
void unfold_from_grid(const Grid& grid, std::span<const double> values, double factor,
                      const NodeLayout& layout, double* table);

}  // namespace sparsepic
