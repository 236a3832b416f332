#include "systems/shared/velocity_sums/velocity_sums.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "components/totals.hpp"
#include "engine/api/not_finite.hpp"
#include "systems/shared/motion/boris.hpp"
#include "systems/shared/simd/dispatch.hpp"

namespace sparsepic {

VelocitySums::VelocitySums(const Setup& setup, bool before_push)
    : scene_(setup.scene),
      fields_(setup.scene),
      before_push_(before_push),
      by_species_(before_push && has_species_columns(setup.scene)),
      kernels_(with_isa(setup.isa, [=]<Isa Set>() {
        return std::array{sum_kernel<Set>(before_push, false), sum_kernel<Set>(before_push, true)};
      })) {}

Access VelocitySums::with_results(Access access) const {
  if (!before_push_ && scene_.has_slow_species()) LocalFields::declare(access);
  for (int s = 0; by_species_ && s < std::ssize(scene_.species); ++s)
    access.writes(components::species_energy, s);
  return access.writes(before_push_ ? components::totals_before_push : components::totals_after_push);
}

void VelocitySums::begin(const Context& context) {
  const Clock& clock = context.clock();
  active_ = clock.stage != Stage::fields && clock.span == 1 &&
            scene_.is_due(scene_.output.history_every, clock.row);
  if (!active_) return;
  // A column that nothing changes, as vz in most 2D runs, is read again only once rows have changed.
  std::uint64_t reorderings = 0;
  std::size_t rows = 0;
  for (const SpeciesInfo& species : context.species()) {
    reorderings += species.reorderings;
    rows += species.count;
  }
  const bool stale = std::exchange(table_state_, {reorderings, rows}) != std::pair(reorderings, rows) ||
                     blocks_.empty() || scene_.has_slow_species();
  axes_ = stale || context.changes(components::velocity, 2) ? 3 : 2;
  blocks_.resize(context.blocks());
  for (BlockSums& block : blocks_) std::fill_n(block.axes.begin(), axes_, AxisSums{});
  for (BlockSums& block : blocks_) block.species = nullptr;
}

// The history takes the mean of the momenta before and after the push. A species that rests is not pushed, so
// this finds the velocities that a push would give it.
ReadAxes VelocitySums::try_push(const Chunk& chunk, AxisRows& pushed) const {
  const double half_kick = half_kick_of(*chunk.species, chunk.clock->dt);
  const std::size_t rows = padded_rows(chunk.count);
  ReadAxes velocity = read_axes(chunk, components::velocity, 3);
  if (const ReadAxes magnetic = fields_.magnetic(chunk); magnetic[0] != nullptr) {
    const ReadAxes electric = LocalFields::electric(chunk);
    for (std::size_t row = 0; row < rows; ++row) {
      const Vector3 kick = at_row(electric, row, half_kick);
      Vector3 v = at_row(velocity, row);
      for (int axis = 0; axis < 3; ++axis) v[axis] += kick[axis];
      v = boris_rotation(v, at_row(magnetic, row, half_kick));
      for (int axis = 0; axis < 3; ++axis) pushed.rows[axis][row] = v[axis] + kick[axis];
    }
    return pushed.axes();
  }
  for (int axis = 0; axis < 3; ++axis) {
    const double *const field = chunk.read(components::electric, axis).data(), *const before = velocity[axis];
    if (field == nullptr) continue;
    for (std::size_t row = 0; row < rows; ++row)
      pushed.rows[axis][row] = before[row] + 2 * half_kick * field[row];
    velocity[axis] = pushed.rows[axis].data();
  }
  return velocity;
}

void VelocitySums::add(const Chunk& chunk, int first_axis) {
  if (!active_) return;
  const SpeciesInfo& species = *chunk.species;
  const SumKernel kernel = kernels_[weighs_alike(chunk) ? 0 : 1];
  const ReadAxes electric = before_push_ ? LocalFields::electric(chunk) : ReadAxes{};
  AxisRows pushed;
  const ReadAxes velocity = !Clock::moves(species) && !before_push_
                                ? try_push(chunk, pushed)
                                : read_axes(chunk, components::velocity, 3);
  BlockSums& block = blocks_[chunk.block];
  block.species = &species;
  for (int axis = first_axis; axis < axes_; ++axis)
    kernel(velocity[axis], electric[axis], chunk.read(components::weight).data(),
           half_kick_of(species, chunk.clock->dt), padded_rows(chunk.count), block.axes[axis]);
}

void VelocitySums::end(const Context& context) {
  if (!active_) return;
  const std::span<double> totals =
      context.write(before_push_ ? components::totals_before_push : components::totals_after_push);
  std::ranges::fill(totals, 0.0);
  for (std::size_t s = 0; by_species_ && s < scene_.species.size(); ++s)
    context.write(components::species_energy, static_cast<int>(s))[0] = 0;
  for (const BlockSums& block : blocks_)
    for (int axis = 0; block.species != nullptr && axis < 3; ++axis) {
      const AxisSums& sums = block.axes[axis];
      const double mass = block.species->mass * block.species->weight_scale;
      const double velocity = std::reduce(sums.velocity, sums.velocity + AxisSums::width);
      if (!std::isfinite(velocity)) refuse_not_finite(context.clock().row, block.species->name);
      totals[first_momentum_slot + axis] += mass * velocity;
      const double energy = mass * std::reduce(sums.square, sums.square + AxisSums::width) / 2;
      totals[kinetic_slot] += energy;
      if (by_species_)
        context.write(components::species_energy, static_cast<int>(block.species->index))[0] += energy;
    }
}

}  // namespace sparsepic
