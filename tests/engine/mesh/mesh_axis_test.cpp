#include <doctest/doctest.h>

#include "components/mesh.hpp"

namespace sparsepic {

TEST_CASE("a periodic axis wraps places and indices") {
  const MeshAxis axis{3, false, -1, 4};
  CHECK(axis.cells() == 8);
  CHECK(axis.coordinate(3) == 0.5);
  CHECK(axis.nodes(3) == 8);
  CHECK(axis.node_place(2, 0) == 0.5);
  CHECK(axis.line(2).node(0, 0) == 7);
  CHECK(axis.cycled(-1) == 7);
  CHECK(axis.folded_edge(9) == 1);
  CHECK(axis.wrapped(-0.5) == 7.5);
  CHECK(axis.wrapped(-1e-300) == 0);
  CHECK(axis.confined(8) == 0);
}

TEST_CASE("an axis between walls mirrors indices, and leaves places for the walls") {
  const MeshAxis axis{3, true};
  CHECK(axis.nodes(3) == 11);
  CHECK(axis.node_place(3, 0) == -1);
  CHECK(axis.node_place(2, 0) == -0.5);
  CHECK(axis.folded_edge(-2) == 2);
  CHECK(axis.folded_edge(9) == 7);
  CHECK(axis.wrapped(-0.5) == -0.5);
  CHECK(axis.confined(-0.5) == 0);
  CHECK(axis.confined(8) < 8);
}

TEST_CASE("the geometry gives volumes, areas and the drift") {
  const MeshShape mesh{.dimension = 2, .length = {6, 2, 1}, .level = 2};
  CHECK(mesh.geometry().total(0.5) == 6);
  CHECK(mesh.geometry().wall_area(1) == 2);
  CHECK(mesh.geometry({2, 1, 0}).cell_volume({0.5, 0.5, 0}) == 1.5);
  const Motion end = mesh.geometry().drifted({{1, 1, 0}, {3, -1, 5}}, 2);
  CHECK(end.position == std::array<double, 3>{5, -3, 0});
  CHECK(end.velocity == std::array<double, 3>{3, -1, 5});
}

}  // namespace sparsepic
