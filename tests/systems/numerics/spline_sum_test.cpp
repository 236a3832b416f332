#include "systems/numerics/spline_sum.hpp"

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

}  // namespace
}  // namespace sparsepic
