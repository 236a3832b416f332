#include "systems/shared/bases/wave_transform.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace sparsepic {
namespace {

RealTransform transform_along(const AxisImages& axis, bool forward) {
  if (axis.is_periodic()) return {};
  const bool mixed = axis.low != axis.high;
  const int type = mixed == axis.centred ? (mixed ? 4 : 1) : (forward == axis.centred ? 2 : 3);
  return {axis.low == Boundary::conductor ? RealTransform::sine : RealTransform::cosine, type};
}

}  // namespace

double lowest_half_waves(const AxisImages& axis) {
  return (axis.low == Boundary::conductor ? 0.5 : 0) + (axis.high == Boundary::conductor ? 0.5 : 0);
}

std::vector<double> wave_angles(const AxisImages& axis) {
  const auto cells = static_cast<double>(axis.cells);
  std::vector<double> angles;
  for (std::size_t index = 0; index < axis.free_count; ++index) {
    const auto k = static_cast<double>(index);
    const double waves =
        axis.is_periodic() ? (2 * k > cells ? k - cells : k) : (k + lowest_half_waves(axis)) / 2;
    angles.push_back(std::numbers::pi * waves / cells);
  }
  return angles;
}

// FFTW counts each term twice, except for a node on a wall and a wave that is +-1 at every node.
WaveTransform::WaveTransform(const Grid& grid, const Boundaries& boundary, int dimension, int kept_axis)
    : folding(grid, boundary), has_walls_(boundary != Boundaries{}) {
  if (entry_count(waves()) == 0) return;
  std::array<RealTransform, 3> there, back;
  for (int axis = 0; axis < dimension; ++axis) {
    there[axis] = transform_along(folding.axes[axis], true);
    back[axis] = transform_along(folding.axes[axis], false);
  }
  if (kept_axis >= 0) there[kept_axis] = back[kept_axis] = {RealTransform::none};
  forward_.emplace(there, waves(), dimension);
  backward_ = has_walls_ ? FftwPlan(back, waves(), dimension) : *forward_;
  if (!has_walls_) return;

  work_ = Buffer<double>(entry_count(waves()));
  for (int axis = 0; axis < 3; ++axis) {
    const AxisImages& images = folding.axes[axis];
    const bool is_unscaled = images.is_periodic() || axis == kept_axis;
    for (const double angle : wave_angles(images)) {
      const bool is_flat = angle == 0 || angle == std::numbers::pi / 2;
      before_forward_[axis].push_back(1 / images.share(before_forward_[axis].size()));
      after_forward_[axis].push_back(is_unscaled ? 1 : is_flat ? 0.5 : std::sqrt(0.5));
      before_backward_[axis].push_back(is_unscaled || is_flat ? 1 : std::sqrt(0.5));
    }
  }
  const auto are_ones = [](const std::vector<double>& values) {
    return std::ranges::count(values, 1.0) == std::ssize(values);
  };
  for (Factors* factors : {&before_forward_, &after_forward_, &before_backward_})
    if (std::ranges::all_of(*factors, are_ones)) *factors = {};
}

void WaveTransform::scale(const Factors& factors, const double* from, double* to) const {
  if (std::ranges::all_of(factors, &std::vector<double>::empty)) {
    if (from != to) std::copy_n(from, entry_count(waves()), to);
    return;
  }
  for_each_entry(waves(), [=, x = factors[0].data(), y = factors[1].data(), z = factors[2].data()](
                              std::size_t entry, const Extent& k) {
    to[entry] = x[k[0]] * y[k[1]] * z[k[2]] * from[entry];
  });
}

void WaveTransform::forward(const double* load, double* amplitudes) {
  if (!forward_) return;
  if (!has_walls_) {
    if (load != amplitudes) std::copy_n(load, entry_count(waves()), amplitudes);
    return forward_->in_place(amplitudes);
  }
  folding.fold(load, work_.data());
  scale(before_forward_, work_.data(), work_.data());
  forward_->in_place(work_.data());
  scale(after_forward_, work_.data(), amplitudes);
}

void WaveTransform::backward(const double* amplitudes, double* values) {
  if (!has_walls_) return forward(amplitudes, values);  // Hartley's transform is symmetric
  if (backward_) {
    scale(before_backward_, amplitudes, work_.data());
    backward_->in_place(work_.data());
  }
  folding.unfold(work_.data(), values);
}

}  // namespace sparsepic
