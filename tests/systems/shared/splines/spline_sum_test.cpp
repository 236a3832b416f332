#include "systems/shared/splines/spline_sum.hpp"

#include <doctest/doctest.h>

#include <cmath>

namespace sparsepic {
namespace {

TEST_CASE("one node's spline has the textbook values, at a point and on a grid") {
  // Node (1, 2) of an 8 by 4 grid, seen along x at its centre, half a cell on, and a whole cell on.
  constexpr double values[3][3] = {{1, 0.5, 0}, {0.75, 0.5, 0.125}, {2.0 / 3, 23.0 / 48, 1.0 / 6}};
  std::vector<double> nodes(32);
  nodes[1 * 4 + 2] = 1;
  for (const int degree : {1, 2, 3}) {
    const SplineSum sum{2, degree, -1, {{{3, 2, 0}, nodes.data(), 5}}};
    const std::vector<double> sampled = sum.sample({4, 4, 0});
    const int x = degree == 2 ? 3 : 2, y = degree == 2 ? 10 : 8;
    for (int half = 0; half < 3; ++half) {
      const double expected = 5 * values[degree - 1][half] * values[degree - 1][0];
      CHECK(std::abs(sampled[(x + half) * 16 + y] - expected) < 1e-14);
      CHECK(std::abs(sum.value_at({(x + half) / 16.0, y / 16.0, 0}) - expected) < 1e-14);
    }
  }
}

TEST_CASE("a profile is the exact mean over the other axes") {
  for (const int degree : {1, 2, 3}) {
    // (1 + x) (2 + 3 y) between walls, times a wave of mean 5 along a periodic z.
    SplineSum sum{3, degree, -1, {}, {true, true, false}};
    const Grid grid = sum.grid({2, 1, 1});
    std::vector<double> nodes(grid.nodes());
    for_each_entry(extent_of(grid), [&](std::size_t entry, const Extent& node) {
      const auto place = [&](int axis) {
        return std::ldexp(static_cast<double>(node[axis]) - (degree - 1) / 2.0, -grid.levels[axis]);
      };
      nodes[entry] = (1 + place(0)) * (2 + 3 * place(1)) * (node[2] == 0 ? 3 : 7);
    });
    sum.terms.push_back({grid.levels, nodes.data()});

    const std::vector<double> along_x = sum.profile(0, 3), along_y = sum.profile(1, 3);
    REQUIRE(along_x.size() == 9);
    REQUIRE(along_y.size() == 9);
    for (int j = 0; j <= 8; ++j) {
      CHECK(std::abs(along_x[j] - (1 + j / 8.0) * 3.5 * 5) < 1e-13);
      CHECK(std::abs(along_y[j] - 1.5 * (2 + 3 * j / 8.0) * 5) < 1e-13);
    }
    sum.slope_axis = 1;  // per cell, of which there are two
    CHECK(std::abs(sum.profile(0, 0)[1] - 2 * 1.5 * 5) < 1e-13);
  }
}

}  // namespace
}  // namespace sparsepic
