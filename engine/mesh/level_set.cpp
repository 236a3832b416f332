#include "engine/mesh/level_set.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/api/scene.hpp"

namespace sparsepic {
namespace {

// The mesh as a downward-closed set of levels; the grids and their coefficients follow from it alone.
bool in_level_set(const MeshShape& shape, const Levels& levels) {
  const int floor = shape.method == Method::full ? shape.level : shape.min_level;
  int excess = 0;
  for (int axis = 0; axis < shape.dimension; ++axis) excess += std::max(levels[axis] - floor, 0);
  return excess <= shape.level - floor;
}

// Inclusion and exclusion over the corners one level finer.
int combination_coefficient(const MeshShape& shape, const Levels& levels) {
  int sum = 0;
  for (int corner = 0; corner < 1 << shape.dimension; ++corner) {
    const Levels step{corner & 1, corner >> 1 & 1, corner >> 2};
    if (in_level_set(shape, {levels[0] + step[0], levels[1] + step[1], levels[2] + step[2]}))
      sum += level_sum(step) % 2 == 0 ? 1 : -1;
  }
  return sum;
}

bool is_finest(const MeshShape& shape, const Levels& levels) {
  for (int axis = 0; axis < shape.dimension; ++axis) {
    Levels finer = levels;
    ++finer[axis];
    if (in_level_set(shape, finer)) return false;
  }
  return true;
}

}  // namespace

std::string MeshShape::label(const Levels& levels) const {
  std::string text = "(";
  for (int axis = 0; axis < dimension; ++axis)
    text += std::to_string(levels[axis]) + (axis + 1 < dimension ? "," : ")");
  return text;
}

std::vector<Grid> component_grids(const MeshShape& shape) {
  std::vector<Grid> grids;
  for (int x = shape.level; x >= 0; --x)
    for (int y = shape.level; y >= 0; --y)
      for (int z = shape.dimension == 3 ? shape.level : 0; z >= 0; --z) {
        const Levels levels{x, y, z};
        const int coefficient = combination_coefficient(shape, levels);
        if (coefficient != 0 && (shape.method != Method::hsg || is_finest(shape, levels)))
          grids.push_back({levels, static_cast<double>(coefficient)});
      }
  return grids;
}

std::size_t sparse_nodes(const MeshShape& shape) {
  MeshShape combined = shape;
  if (shape.method == Method::hsg) {
    combined.method = Method::sgct;
    combined.min_level = std::max(shape.min_level, 1);
  }
  std::size_t nodes = 0;
  for (const Grid& grid : component_grids(combined)) nodes += grid.nodes();
  return nodes;
}

std::string describe_mesh(const MeshShape& mesh) {
  return fmt::format("{}D {}, level {}, degree {}", mesh.dimension, name_of(mesh.method), mesh.level,
                     mesh.degree);
}

}  // namespace sparsepic
