#pragma once

#include <optional>

#include "components/buffer.hpp"
#include "systems/shared/bases/fftw_plan.hpp"
#include "systems/shared/splines/images.hpp"

namespace sparsepic {

// An axis has a real wave for each free node, with a mean square of 1 over the nodes. Between walls they are
// sines from a low conductor or cosines from a low plane of symmetry, by rising frequency. On a periodic axis
// they are Hartley's cos + sin.

// How many half wavelengths the first wave has between the walls. Each later one has one more.
double lowest_half_waves(const AxisImages& axis);
// Each wave's k h / 2, in [-pi/2, pi/2].
std::vector<double> wave_angles(const AxisImages& axis);

// Between a grid's nodes and the products of its axes' waves. It serves one thread at a time. Either
// transform may be done in place. Without walls, the arrays must come from Buffers.
class WaveTransform {
 public:
  // Along a `kept_axis`, which has walls, it only folds: an entry is a free node, with its images' load
  // added.
  WaveTransform(const Grid& grid, const Boundaries& boundary, int dimension, int kept_axis = -1);

  const Folding folding;

  const Extent& waves() const { return folding.free; }
  // The sum over the nodes of the load times each wave.
  void forward(const double* load, double* amplitudes);
  // The transpose: the sum of the waves at each node.
  void backward(const double* amplitudes, double* values);

 private:
  using Factors = std::array<std::vector<double>, 3>;
  void scale(const Factors& factors, const double* from, double* to) const;

  bool has_walls_;
  std::optional<FftwPlan> forward_, backward_;  // none if no node is free
  Factors before_forward_, after_forward_, before_backward_;
  Buffer<double> work_;
};

}  // namespace sparsepic
