#include "components/mesh.hpp"

#include <doctest/doctest.h>

#include <stdexcept>

#include "engine/mesh/cover.hpp"
#include "engine/mesh/level_set.hpp"

namespace sparsepic {
namespace {

MeshShape shape_of(int dimension, int level, int min_level = 1, Method method = Method::sgct) {
  return {.dimension = dimension, .method = method, .level = level, .min_level = min_level};
}

TEST_CASE("sparse nodes follow their closed forms") {
  for (int n = 2; n <= 12; ++n) CHECK(sparse_nodes(shape_of(2, n)) == (3 * n - 1) << n);
  CHECK(sparse_nodes(shape_of(3, 8)) == 56'576);
  CHECK(sparse_nodes(shape_of(3, 9)) == 143'360);
  CHECK(sparse_nodes(shape_of(3, 10)) == 354'304);
  CHECK(sparse_nodes(shape_of(2, 8, 0, Method::hsg)) == sparse_nodes(shape_of(2, 8)));
  CHECK(sparse_nodes(shape_of(3, 5, 5, Method::full)) == 1 << 15);
}

TEST_CASE("the combination has binomial coefficients on its top diagonals") {
  const std::vector<Grid> grids = component_grids(shape_of(3, 8, 2));
  CHECK(grids.size() == 28 + 21 + 15);
  for (const Grid& grid : grids)
    CHECK(grid.coefficient == std::array{1, -2, 1}.at(12 - level_sum(grid.levels)));
}

TEST_CASE("the search finds the fewest covering layers") {
  struct Row {
    int dimension, level;
    std::size_t grids;
    std::array<std::size_t, 3> layers;  // of 2^16, 2^18 and 2^20 boxes
  };
  for (const Row& row : {Row{2, 10, 19, {2, 2, 1}}, Row{2, 12, 23, {3, 2, 2}}, Row{3, 8, 85, {3, 3, 2}},
                         Row{3, 9, 109, {5, 3, 3}}, Row{3, 10, 136, {7, 4, 3}}})
    for (int k = 0; k < 3; ++k) {
      const MeshShape shape = shape_of(row.dimension, row.level);
      const Cover cover = fewest_layers(shape, 16 + 2 * k);
      CHECK(cover.size() == row.layers[k]);
      for (const Levels& leaf : cover) CHECK(level_sum(leaf) <= 16 + 2 * k);
      CHECK(Mesh(shape, cover).grids.size() == row.grids);
    }
}

TEST_CASE("many particles get one leaf layer, and few get small ones") {
  CHECK(cheapest_cover(shape_of(2, 8), 10'000'000) == Cover{{8, 8, 0}});
  CHECK(smallest_cover(shape_of(3, 6), 1) == Cover{{6, 6, 6}});
  for (const Levels& leaf : cheapest_cover(shape_of(3, 10), 17'715'200)) CHECK(level_sum(leaf) <= 20);
}

TEST_CASE("every layer descends from a leaf by merges along one axis") {
  const MeshShape shape = shape_of(3, 7);
  const Mesh mesh(shape, fewest_layers(shape, 14));
  for (const Grid& grid : mesh.grids) CHECK(mesh.layers.at(grid.layer).levels == grid.levels);
  for (const Layer& layer : mesh.layers) {
    if (layer.finer < 0) continue;
    const Levels& finer = mesh.layers[layer.finer].levels;
    for (int axis = 0; axis < 3; ++axis) CHECK((finer[axis] != layer.levels[axis]) == (axis == layer.axis));
  }
  CHECK_THROWS_AS(Mesh(shape, {{7, 7, 6}}), std::invalid_argument);
}

}  // namespace
}  // namespace sparsepic
