#include <doctest/doctest.h>

#include "engine/api/errors.hpp"
#include "tests/support/scenes.hpp"

namespace sparsepic::testing {
namespace {

Field solved_field(const Overrides& overrides) {
  const auto simulation = make_simulation(overrides);
  simulation->load();
  return particle_field(*simulation);
}

TEST_CASE("cholesky solves the same equations as fd and cg") {
  for (const std::string length : {"domain.length=[3,2]", "domain.length=[3,2,1]"})
    for (const std::string mesh : {"{level=4}", "{level=3, min_level=0}", "{level=3, method='full'}",
                                   "{level=4, method='hsg', degree=2}"})
      CHECK(largest_difference(solved_field({length, "mesh=" + mesh}),
                               solved_field({length, "mesh=" + mesh, "systems.solve=cholesky"})) < 1e-10);
}

TEST_CASE("conjugate gradients need few iterations at any level") {
  for (const std::string level : {"5", "10"})
    for (const auto& degree_and_limit : {std::pair{"1", "40"}, {"2", "22"}, {"3", "16"}})
      CHECK_NOTHROW(solved_field({"mesh.method=hsg", "mesh.level=" + level,
                                  std::string("mesh.degree=") + degree_and_limit.first,
                                  std::string("systems.solve.max_iterations=") + degree_and_limit.second}));
}

TEST_CASE("a solve that does not converge is an error") {
  CHECK_THROWS_WITH_AS(solved_field({"mesh.method=hsg", "systems.solve.max_iterations=2"}),
                       doctest::Contains("did not converge"), RunError);
}

TEST_CASE("spectral runs on grids of one and two cells a side, where no slope is left") {
  const Field field = solved_field({"mesh={level=1, min_level=0}", "systems.solve=spectral"});
  CHECK(largest_difference(field, Field(2, std::vector<double>(100))) == 0);
}

}  // namespace
}  // namespace sparsepic::testing
