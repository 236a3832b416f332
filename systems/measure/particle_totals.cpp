#include "systems/measure/particle_totals.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "engine/api/not_finite.hpp"
#include "engine/api/plan.hpp"
#include "systems/measure/kernel.hpp"
#include "systems/measure/totals.hpp"
#include "systems/simd/dispatch.hpp"

namespace sparsepic {
namespace {

class VelocitySums : public ParticleWork {
 public:
  VelocitySums(const Setup& setup, bool before_push)
      : scene_(setup.scene),
        before_push_(before_push),
        by_species_(before_push && has_species_columns(setup.scene)),
        kernels_(with_isa(setup.isa, [=]<Isa Set>() {
          return std::array{sum_kernel<Set>(before_push, false), sum_kernel<Set>(before_push, true)};
        })) {}

  void begin(const Context& context) override {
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

  void process(const Chunk& chunk) override {
    if (!active_) return;
    static constexpr std::array<double, chunk_size> no_field{};
    const SpeciesInfo& species = *chunk.species;
    const double half_kick =
        species.charge / species.mass * chunk.clock->dt * static_cast<double>(species.every) / 2;
    const bool weighted = species.has_weights || chunk.count % row_padding != 0;
    BlockSums& block = blocks_[chunk.block];
    block.species = &species;
    for (int axis = 0; axis < axes_; ++axis) {
      const double* field = before_push_ ? chunk.read(components::electric, axis).data() : nullptr;
      if (before_push_ && field == nullptr) field = no_field.data();
      kernels_[weighted ? 1 : 0](chunk.read(components::velocity, axis).data(), field,
                                 chunk.read(components::weight).data(), half_kick, padded_rows(chunk.count),
                                 block.axes[axis]);
    }
  }

  bool needs_settled_rows() const override { return active_; }

  void end(const Context& context) override {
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

 private:
  struct BlockSums {
    std::array<AxisSums, 3> axes;
    const SpeciesInfo* species = nullptr;
  };

  const Scene& scene_;
  bool before_push_, by_species_;
  std::array<SumKernel, 2> kernels_;  // plain and weighted
  bool active_ = false;
  int axes_ = 3;
  std::pair<std::uint64_t, std::size_t> table_state_;
  std::vector<BlockSums> blocks_;
};

}  // namespace

void install_particle_totals(Setup& setup) {
  using namespace components;
  Access before =
      Access().reads_previous(velocity).reads_if_present(electric).reads(weight).writes(totals_before_push);
  for (int s = 0; has_species_columns(setup.scene) && s < std::ssize(setup.scene.species); ++s) {
    before.writes(species_energy, s);
    setup.plan().rank_sums.push_back({species_energy, s});
  }
  setup.add_particle_task("before push", before, std::make_shared<VelocitySums>(setup, true));
  setup.add_particle_task("after push",
                          Access().reads_before_events(velocity).reads(weight).writes(totals_after_push),
                          std::make_shared<VelocitySums>(setup, false));
  for (const Array<double>& totals : {totals_before_push, totals_after_push})
    setup.plan().rank_sums.push_back({totals});
}

}  // namespace sparsepic
