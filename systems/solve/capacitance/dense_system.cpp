#include "systems/solve/capacitance/dense_system.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <memory>
#include <numeric>

#include "components/buffer.hpp"
#include "engine/api/errors.hpp"
#include "engine/api/parallel.hpp"

namespace sparsepic {
namespace {

using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

constexpr std::size_t group_size = 12, neighbourhood_size = 48;

// A few neighbouring unknowns, solved for together with those around them as if there were no others.
struct Neighbourhood {
  std::vector<int> unknowns;  // its own come first
  Eigen::MatrixXd inverse;    // their rows of it, as padded columns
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

Neighbourhood neighbourhood_of(const DenseSystem& system, std::span<const int> own) {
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
  const auto count = static_cast<std::ptrdiff_t>(std::min(neighbourhood_size, by_distance.size()));
  std::ranges::partial_sort(by_distance, by_distance.begin() + count);
  Neighbourhood found;
  for (const auto& [distance, k] : std::span(by_distance).first(count)) found.unknowns.push_back(k);
  std::vector<double> block = system.block(found.unknowns);
  const Eigen::Map<Eigen::MatrixXd> transposed(block.data(), count, count);
  found.inverse = Eigen::MatrixXd::Zero(neighbourhood_size, std::ssize(own));
  found.inverse.topRows(count) =
      transposed.partialPivLu().solve(Eigen::MatrixXd::Identity(count, std::ssize(own)));
  return found;
}

// The generalised conjugate residual method, with restricted additive Schwarz as its preconditioner.
class DenseIteration {
 public:
  DenseIteration(const DenseSystem& system, const IterationLimits& limits)
      : multiply_(system.multiply), kernels_(system.kernels), limits_(limits) {
    std::vector<int> unknowns(system.places.size());
    std::iota(unknowns.begin(), unknowns.end(), 0);
    std::vector<std::span<int>> groups;
    split_into_groups(system.places, unknowns, (unknowns.size() + group_size - 1) / group_size, groups);
    neighbourhoods_.resize(groups.size());
    parallel_each(groups.size(), large_cost,
                  [&](std::size_t g) { neighbourhoods_[g] = neighbourhood_of(system, groups[g]); });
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
    parallel_each(neighbourhoods_.size(), 200, [&](std::size_t g) {
      const auto& [unknowns, inverse] = neighbourhoods_[g];
      std::array<double, neighbourhood_size> near{};
      for (std::size_t k = 0; k < unknowns.size(); ++k) near[k] = residual[unknowns[k]];
      for (int k = 0; k < inverse.cols(); ++k)
        result[unknowns[k]] = kernels_.dot(inverse.col(k).data(), near.data(), neighbourhood_size);
    });
  }

  [[noreturn]] void refuse(double residual) const {
    throw RunError(fmt::format(
        "the solve did not converge: the residual is {:.1e} after {} iterations, and the tolerance {:.1e}; "
        "raise systems.solve.max_iterations, or use solve = \"cholesky\"",
        residual, limits_.max_iterations, limits_.tolerance));
  }

  std::function<void(const double*, double*)> multiply_;
  BoxKernels kernels_;
  IterationLimits limits_;
  std::vector<Neighbourhood> neighbourhoods_;
  std::vector<Direction> directions_;
};

// Eigen finds the factors. They are kept as padded rows in the order of their use, so that a solve reads them
// as one stream, with a kernel whose vectors are as wide as the processor's.
class DenseFactors {
 public:
  explicit DenseFactors(const DenseSystem& system)
      : kernels_(system.kernels),
        count_(system.places.size()),
        width_(padded_width(count_)),
        rows_(count_),
        pivots_(count_),
        factors_(count_ * (width_ + wave_padding)),
        known_(width_) {
    if (count_ == 0) return;
    std::iota(rows_.begin(), rows_.end(), 0);
    const int size = static_cast<int>(count_);
    const Eigen::PartialPivLU<Eigen::MatrixXd> found(
        Eigen::Map<const RowMatrix>(system.block(rows_).data(), size, size));
    const Eigen::MatrixXd& both = found.matrixLU();
    double* next = factors_.data();
    for (int row = 0; row < size; next += padded_width(row++)) {
      rows_[found.permutationP().indices()[row]] = row;
      pivots_[row] = both(row, row);
      for (int column = 0; column < row; ++column) next[column] = both(row, column);
    }
    for (int row = size - 1; row >= 0; next += width_ - first_column(row--))
      for (int column = row + 1; column < size; ++column)
        next[column - first_column(row)] = both(row, column);
  }

  void operator()(std::span<double> values) {
    std::ranges::fill(known_.span(), 0.0);
    const double* next = factors_.data();
    for (std::size_t row = 0; row < count_; next += padded_width(row++))
      known_[row] = values[rows_[row]] - kernels_.dot(next, known_.data(), padded_width(row));
    for (std::size_t row = count_; row-- > 0; next += width_ - first_column(row))
      values[row] = known_[row] =
          (known_[row] - kernels_.dot(next, &known_[first_column(row)], width_ - first_column(row))) /
          pivots_[row];
  }

 private:
  // Of a row of the upper factor.
  static std::size_t first_column(std::size_t row) { return row - row % wave_padding; }

  BoxKernels kernels_;
  std::size_t count_, width_;
  std::vector<int> rows_;  // of the system, in the order of the factors
  std::vector<double> pivots_;
  Buffer<double> factors_, known_;
};

}  // namespace

DenseSolver factorise_dense(const DenseSystem& system) {
  return [factors = std::make_shared<DenseFactors>(system)](std::span<double> values) { (*factors)(values); };
}

DenseSolver iterate_dense(const DenseSystem& system, const IterationLimits& limits) {
  return DenseIteration(system, limits);
}

}  // namespace sparsepic
