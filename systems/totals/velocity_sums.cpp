#include "systems/totals/velocity_sums.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "engine/api/not_finite.hpp"
#include "systems/numerics/locator.hpp"
#include "systems/simd/dispatch.hpp"
#include "systems/totals/totals.hpp"

namespace sparsepic {

VelocitySums::VelocitySums(const Setup& setup, bool before_push)
    : scene_(setup.scene),
      before_push_(before_push),
      by_species_(before_push && has_species_columns(setup.scene)),
      kernels_(with_isa(setup.isa, [=]<Isa Set>() {
        return std::array{sum_kernel<Set>(before_push, false), sum_kernel<Set>(before_push, true)};
      })) {}

Access VelocitySums::with_results(Access access) const {
  for (int s = 0; by_species_ && s < std::ssize(scene_.species); ++s)
    access.writes(components::species_energy, s);
  return access.writes(before_push_ ? components::totals_before_push : components::totals_after_push);
}

void VelocitySums::begin(const Context& context) {
  const Clock& clock = context.clock();
  active_ = clock.stage != Stage::fields && scene_.is_due(scene_.output.history_every, clock.row);
  if (!active_) return;
  // A column that nothing changes, as vz in most 2D runs, is read again only once rows have changed.
  std::uint64_t reorderings = 0;
  std::size_t rows = 0;
  for (const SpeciesInfo& species : context.species()) {
    reorderings += species.reorderings;
    rows += species.count;
  }
  const bool stale = std::exchange(table_state_, {reorderings, rows}) != std::pair(reorderings, rows) ||
                     blocks_.empty() || (scene_.features & with_subcycling) != 0;
  axes_ = stale || context.changes(components::velocity, 2) ? 3 : 2;
  blocks_.resize(context.blocks());
  for (BlockSums& block : blocks_) std::fill_n(block.axes.begin(), axes_, AxisSums{});
  for (BlockSums& block : blocks_) block.species = nullptr;
}

void VelocitySums::add(const Chunk& chunk, int first_axis) {
  if (!active_) return;
  static constexpr std::array<double, chunk_size> no_field{};
  const SpeciesInfo& species = *chunk.species;
  const double half_kick =
      species.charge / species.mass * chunk.clock->dt * static_cast<double>(species.every) / 2;
  const bool weighted = !weighs_alike(chunk);
  BlockSums& block = blocks_[chunk.block];
  block.species = &species;
  for (int axis = first_axis; axis < axes_; ++axis) {
    const double* field = before_push_ ? chunk.read(components::electric, axis).data() : nullptr;
    if (before_push_ && field == nullptr) field = no_field.data();
    kernels_[weighted ? 1 : 0](chunk.read(components::velocity, axis).data(), field,
                               chunk.read(components::weight).data(), half_kick, padded_rows(chunk.count),
                               block.axes[axis]);
  }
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
