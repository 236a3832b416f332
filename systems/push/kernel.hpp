#pragma once

#include "engine/api/isa.hpp"
#include "systems/shared/motion/boris.hpp"
#include "systems/shared/velocity_sums/kernel.hpp"

namespace sparsepic {

enum class Rotation { none, uniform, varying };

// What is the same for all the particles of a species in one step.
struct PushConstants {
  double half_kick = 0;           // (q / m) dt / 2
  std::array<Vector3, 3> turned;  // the unit vectors after a uniform rotation
  Vector3 cells_per_speed{};
  double cells = 1;
  std::array<bool, 3> periodic{};  // on the other axes, the walls look after what has left
};

struct PushColumns {
  WriteAxes position, velocity;
  ReadAxes electric, magnetic;
  std::size_t rows;
  // By axis. If given, they receive the history's sums, with every weight taken as 1.
  AxisSums *sums_before = nullptr, *sums_after = nullptr;
};

// Returns whether every particle is still finite.
using PushKernel = bool (*)(const PushConstants&, const PushColumns&);

// There are `dimension` velocity axes, or three. The others are left alone.
template <Isa>
PushKernel push_kernel(int dimension, int velocity_axes, Rotation rotation);

}  // namespace sparsepic
