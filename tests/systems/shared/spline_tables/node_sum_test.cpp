#include "systems/shared/spline_tables/node_sum.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <thread>

namespace sparsepic::testing {
namespace {

struct Cloud {
  static constexpr std::size_t rows = 24 * chunk_size;
  MeshShape mesh;
  std::array<std::vector<double>, 3> position;
  std::vector<double> amount;

  // Each chunk lies in a thin slab along x, so that threads can share a table.
  Cloud(int dimension, int degree) {
    mesh.dimension = dimension;
    mesh.level = 5;
    mesh.degree = degree;
    std::mt19937 random(dimension);
    std::uniform_real_distribution<double> unit;
    for (std::size_t row = 0; row < rows; ++row) {
      const std::size_t slab = row / chunk_size * 7 % 32;
      for (int axis = 0; axis < 3; ++axis)
        position[axis].push_back(axis == 0 ? static_cast<double>(slab) + unit(random) : 32 * unit(random));
      amount.push_back(unit(random) - 0.3);
    }
  }

  std::vector<double> loads(int workers, double spare_bytes) const {
    NodeSum sum(mesh, NodeLayout(mesh, mesh.finest_levels()), supported_isas().back(), workers, spare_bytes);
    sum.open(NodeSum::quantum_of(rows, 1));
    const auto work = [&](int worker) {
      for (std::size_t first = worker * chunk_size; first < rows; first += workers * chunk_size)
        sum.add(worker, {&position[0][first], &position[1][first], &position[2][first]}, &amount[first], 1,
                chunk_size);
    };
    std::vector<std::jthread> threads(workers);
    for (int worker = 0; worker < workers; ++worker) threads[worker] = std::jthread(work, worker);
    threads.clear();
    std::vector<double> table(sum.layout().size());
    sum.take(table.data(), false);
    sum.take(table.data(), true);  // which must find nothing left
    return table;
  }
};

TEST_CASE("sums on nodes keep the total, and their bits depend neither on the threads nor on the order") {
  for (const int dimension : {1, 2, 3})
    for (const int degree : {1, 2, 3}) {
      Cloud cloud(dimension, degree);
      const std::vector<double> alone = cloud.loads(1, 0);
      CHECK(std::abs(std::reduce(alone.begin(), alone.end()) -
                     std::reduce(cloud.amount.begin(), cloud.amount.end())) < 1e-13 * Cloud::rows);
      CHECK(cloud.loads(3, 1e9) == alone);
      CHECK(cloud.loads(4, 0) == alone);
      std::ranges::reverse(cloud.amount);
      for (std::vector<double>& axis : cloud.position) std::ranges::reverse(axis);
      CHECK(cloud.loads(12, 0) == alone);
    }
}

TEST_CASE("a position that is not a number stays within the table") {
  Cloud cloud(3, 3);
  for (const double wrong : {std::nan(""), -1e300, 1e300, -0.5, 32.0}) {
    cloud.position[1][3] = cloud.position[0][9] = wrong;
    CHECK(cloud.loads(2, 0).size() == 35 * 35 * 35);  // the sanitizer watches the rest
  }
}

}  // namespace
}  // namespace sparsepic::testing
