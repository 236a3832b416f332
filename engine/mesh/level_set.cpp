#include "engine/mesh/level_set.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/api/scene.hpp"

namespace sparsepic {
namespace {

// Inclusion and exclusion over the corners one level finer.
int combination_coefficient(const LevelSet& set, const Levels& levels) {
  int sum = 0;
  for (int corner = 0; corner < 8; ++corner) {
    const Levels step{corner & 1, corner >> 1 & 1, corner >> 2};
    if (set.contains({levels[0] + step[0], levels[1] + step[1], levels[2] + step[2]}))
      sum += level_sum(step) % 2 == 0 ? 1 : -1;
  }
  return sum;
}

bool is_finest(const LevelSet& set, const Levels& levels) {
  for (int axis = 0; axis < 3; ++axis) {
    Levels finer = levels;
    ++finer[axis];
    if (set.contains(finer)) return false;
  }
  return true;
}

}  // namespace

// The fractions of the way from each axis's floor to its top add up to 1 at most.
bool LevelSet::contains(const Levels& levels) const {
  if (!listed.empty())
    return std::ranges::any_of(listed, [&](const Levels& grid) { return refines(grid, levels); });
  int numerator = 0, denominator = 1;
  for (int axis = 0; axis < 3; ++axis) {
    const int range = std::max(top[axis] - floor[axis], 1);
    numerator = numerator * range + std::max(levels[axis] - floor[axis], 0) * denominator;
    denominator *= range;
  }
  return refines(top, levels) && numerator <= denominator;
}

std::string MeshShape::label(const Levels& levels) const {
  std::string text = "(";
  for (int axis = 0; axis < dimension; ++axis)
    text += std::to_string(levels[axis]) + (axis + 1 < dimension ? "," : ")");
  return text;
}

std::vector<Grid> combination_grids(const MeshShape& shape) {
  const LevelSet set = shape.level_set();
  const std::array walled{shape.has_walls(0), shape.has_walls(1), shape.has_walls(2)};
  std::vector<Grid> grids;
  for (int x = set.top[0]; x >= 0; --x)
    for (int y = set.top[1]; y >= 0; --y)
      for (int z = set.top[2]; z >= 0; --z)
        if (const int coefficient = combination_coefficient(set, {x, y, z}); coefficient != 0)
          grids.push_back({{x, y, z}, static_cast<double>(coefficient), -1, shape.degree, walled});
  return grids;
}

std::vector<Grid> finest_grids(const MeshShape& shape) {
  std::vector<Grid> grids = combination_grids(shape);
  std::erase_if(grids, [set = shape.level_set()](const Grid& grid) { return !is_finest(set, grid.levels); });
  return grids;
}

std::vector<Grid> component_grids(const MeshShape& shape) {
  return shape.method == Method::hsg ? finest_grids(shape) : combination_grids(shape);
}

int largest_grid_bits(const MeshShape& shape) {
  int bits = 0;
  for (const Grid& grid : finest_grids(shape)) bits = std::max(bits, level_sum(grid.levels));
  return bits;
}

// A node for each cell, so that walls do not change the count.
std::size_t sparse_nodes(const MeshShape& shape) {
  LevelSet set = shape.charge_levels.value_or(shape.level_set());
  if (shape.method == Method::hsg) set.floor = join(set.floor, meet(set.top, {1, 1, 1}));
  MeshShape combined = shape;
  combined.any_levels = set;
  std::size_t nodes = 0;
  for (const Grid& grid : combination_grids(combined)) nodes += cell_count(grid.levels);
  return nodes;
}

std::string describe_mesh(const MeshShape& mesh) {
  return fmt::format("{}D {}, level {}, degree {}", mesh.dimension,
                     mesh.charge_levels ? "sgct solved on its finest grid" : name_of(mesh.method),
                     mesh.any_levels ? mesh.label(mesh.finest_levels()) : std::to_string(mesh.level),
                     mesh.degree);
}

}  // namespace sparsepic
