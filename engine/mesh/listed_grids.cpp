#include "engine/mesh/listed_grids.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "engine/mesh/level_set.hpp"

namespace sparsepic {

GridList list_grids(const MeshShape& shape) {
  GridList list;
  for (const Grid& grid : finest_grids(shape)) list.push_back(grid.levels);
  return list;
}

MeshShape with_grids(MeshShape shape, GridList grids) {
  LevelSet set = shape.level_set();
  set.listed = std::move(grids);
  shape.any_levels = std::move(set);
  return shape;
}

MeshShape with_min_level(MeshShape shape, int min_level) {
  const Levels top = shape.finest_levels();
  shape.any_levels = {top, meet(top, shape.on_each_axis(min_level))};
  return shape;
}

std::string grids_toml(const GridList& grids, int dimension) {
  std::vector<std::string> items;
  for (const Levels& grid : grids)
    items.push_back(fmt::format("[{}]", fmt::join(grid.begin(), grid.begin() + dimension, ", ")));
  return fmt::format("[{}]", fmt::join(items, ", "));
}

}  // namespace sparsepic
