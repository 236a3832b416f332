#include "systems/solve/capacitance/dense_system.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <memory>
#include <numeric>

#include "engine/api/errors.hpp"
#include "engine/api/parallel.hpp"

namespace sparsepic {
namespace {

using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// A few neighbouring unknowns, solved for together with those around them as if there were no others.
struct Neighbourhood {
  std::vector<int> unknowns;  // its own come first
  Eigen::MatrixXf inverse;    // their rows of it, as columns; a preconditioner needs few digits
};

Region hull_of(const std::vector<Place>& places, std::span<const int> unknowns) {
  Region hull{};
  for (int axis = 0; axis < 3; ++axis) {
    const auto [low, high] = std::ranges::minmax(unknowns, {}, [&](int k) { return places[k][axis]; });
    hull[axis] = {places[low][axis], places[high][axis]};
  }
  return hull;
}

void split_into_groups(const std::vector<Place>& places, std::span<int> unknowns, std::size_t groups,
                       std::vector<std::span<int>>& found) {
  if (groups == 1) return found.push_back(unknowns);
  const Region hull = hull_of(places, unknowns);
  const auto axis = std::ranges::max_element(hull, {}, &Segment::width) - hull.begin();
  std::ranges::stable_sort(unknowns, {}, [&](int k) { return places[k][axis]; });
  const std::size_t half = unknowns.size() * (groups / 2) / groups;
  split_into_groups(places, unknowns.first(half), groups / 2, found);
  split_into_groups(places, unknowns.subspan(half), groups - groups / 2, found);
}

Neighbourhood neighbourhood_of(const DenseSystem& system, std::span<const int> own, std::size_t size) {
  const Region hull = hull_of(system.places, own);
  std::vector<std::pair<double, int>> by_distance(system.places.size());
  for (int k = 0; k < std::ssize(by_distance); ++k) {
    by_distance[k].second = k;
    for (int axis = 0; axis < 3; ++axis) {
      const double place = system.places[k][axis],
                   gap = place - std::clamp(place, hull[axis].low, hull[axis].high);
      by_distance[k].first += gap * gap;
    }
  }
  for (const int k : own) by_distance[k].first = -1;
  const auto count = static_cast<std::ptrdiff_t>(std::min(size, by_distance.size()));
  std::ranges::partial_sort(by_distance, by_distance.begin() + count);
  Neighbourhood found;
  for (const auto& [distance, k] : std::span(by_distance).first(count)) found.unknowns.push_back(k);
  std::vector<double> block = system.block(found.unknowns);
  const Eigen::Map<Eigen::MatrixXd> transposed(block.data(), count, count);
  found.inverse =
      transposed.partialPivLu().solve(Eigen::MatrixXd::Identity(count, std::ssize(own))).cast<float>();
  return found;
}

// The generalised conjugate residual method, with restricted additive Schwarz as its preconditioner.
class DenseIteration {
 public:
  DenseIteration(const DenseSystem& system, const IterationLimits& limits)
      : multiply_(system.multiply), limits_(limits) {
    constexpr std::size_t group_size = 32, neighbourhood_size = 128;
    std::vector<int> unknowns(system.places.size());
    std::iota(unknowns.begin(), unknowns.end(), 0);
    std::vector<std::span<int>> groups;
    split_into_groups(system.places, unknowns, (unknowns.size() + group_size - 1) / group_size, groups);
    neighbourhoods_.resize(groups.size());
    parallel_each(groups.size(), large_cost, [&](std::size_t g) {
      neighbourhoods_[g] = neighbourhood_of(system, groups[g], neighbourhood_size);
    });
  }

  void operator()(std::span<double> values) {
    Eigen::Map<Eigen::VectorXd> solution(values.data(), std::ssize(values));
    const double scale = solution.stableNorm();
    if (scale == 0) return;
    Eigen::VectorXd residual = solution / scale;
    solution.setZero();
    int step = 0;
    for (; residual.norm() > limits_.tolerance; ++step) {
      if (step == limits_.max_iterations) refuse(residual.norm());
      if (step == std::ssize(directions_)) directions_.push_back({residual, residual});
      auto& [direction, image] = directions_[step];
      precondition(residual, direction);
      multiply_(direction.data(), image.data());
      for (int k = 0; k < step; ++k) {
        const double overlap = directions_[k].image.dot(image);
        image -= overlap * directions_[k].image;
        direction -= overlap * directions_[k].direction;
      }
      direction /= image.norm();
      image.normalize();
      const double length = image.dot(residual);
      solution += scale * length * direction;
      residual -= length * image;
    }
  }

 private:
  struct Direction {
    Eigen::VectorXd direction, image;
  };

  void precondition(const Eigen::VectorXd& residual, Eigen::VectorXd& result) const {
    parallel_each(neighbourhoods_.size(), 1000, [&](std::size_t g) {
      const auto& [unknowns, inverse] = neighbourhoods_[g];
      const Eigen::VectorXf own = inverse.transpose() * Eigen::VectorXf(residual(unknowns).cast<float>());
      for (int k = 0; k < own.size(); ++k) result[unknowns[k]] = own[k];
    });
  }

  [[noreturn]] void refuse(double residual) const {
    throw RunError(fmt::format(
        "the solve did not converge: the residual is {:.1e} after {} iterations, and the tolerance {:.1e}; "
        "raise systems.solve.max_iterations, or use solve = \"cholesky\"",
        residual, limits_.max_iterations, limits_.tolerance));
  }

  std::function<void(const double*, double*)> multiply_;
  IterationLimits limits_;
  std::vector<Neighbourhood> neighbourhoods_;
  std::vector<Direction> directions_;
};

}  // namespace

DenseSolver factorise_dense(const DenseSystem& system) {
  const auto count = std::ssize(system.places);
  if (count == 0) return [](std::span<double>) {};
  std::vector<int> all(count);
  std::iota(all.begin(), all.end(), 0);
  const std::vector<double> block = system.block(all);
  const auto factors = std::make_shared<Eigen::PartialPivLU<RowMatrix>>(
      Eigen::Map<const RowMatrix>(block.data(), count, count));
  return [factors](std::span<double> values) {
    Eigen::Map<Eigen::VectorXd> vector(values.data(), std::ssize(values));
    vector = factors->solve(vector).eval();
  };
}

DenseSolver iterate_dense(const DenseSystem& system, const IterationLimits& limits) {
  return DenseIteration(system, limits);
}

}  // namespace sparsepic
