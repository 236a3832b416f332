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
      : scene_(setup.scene), before_push_(before_push), kernels_(with_isa(setup.isa, [=]<Isa Set>() {
          return std::array{sum_kernel<Set>(before_push, false), sum_kernel<Set>(before_push, true)};
        })) {}

  void begin(const Context& context) override {
    const Clock& clock = context.clock();
    active_ = clock.stage != Stage::fields && scene_.is_due(scene_.output.history_every, clock.row);
    if (!active_) return;
    // A column that nothing changes, as vz in most 2D runs, is read again only after a sort.
    std::uint64_t reorderings = 0;
    for (const SpeciesInfo& species : context.species()) reorderings += species.reorderings;
    const bool stale = std::exchange(reorderings_, reorderings) != reorderings || blocks_.empty();
    axes_ = stale || context.changes(components::velocity, 2) ? 3 : 2;
    blocks_.resize(context.blocks());
    for (BlockSums& block : blocks_) std::fill_n(block.axes.begin(), axes_, AxisSums{});
  }

  void process(const Chunk& chunk) override {
    if (!active_) return;
    static constexpr std::array<double, chunk_size> no_field{};
    const SpeciesInfo& species = *chunk.species;
    const double half_kick = species.charge / species.mass * chunk.clock->dt / 2;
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

  void end(const Context& context) override {
    if (!active_) return;
    const std::span<double> totals =
        context.write(before_push_ ? components::totals_before_push : components::totals_after_push);
    std::ranges::fill(totals, 0.0);
    for (const BlockSums& block : blocks_)
      for (int axis = 0; axis < 3; ++axis) {
        const AxisSums& sums = block.axes[axis];
        const double mass = block.species->mass * block.species->weight_scale;
        const double velocity = std::reduce(sums.velocity, sums.velocity + AxisSums::width);
        if (!std::isfinite(velocity)) refuse_not_finite(context.clock().row, block.species->name);
        totals[first_momentum_slot + axis] += mass * velocity;
        totals[kinetic_slot] += mass * std::reduce(sums.square, sums.square + AxisSums::width) / 2;
      }
  }

 private:
  struct BlockSums {
    std::array<AxisSums, 3> axes;
    const SpeciesInfo* species = nullptr;
  };

  const Scene& scene_;
  bool before_push_;
  std::array<SumKernel, 2> kernels_;  // plain and weighted
  bool active_ = false;
  int axes_ = 3;
  std::uint64_t reorderings_ = 0;
  std::vector<BlockSums> blocks_;
};

}  // namespace

void install_particle_totals(Setup& setup) {
  using namespace components;
  setup.add_particle_task(
      "before push",
      Access().reads_previous(velocity).reads_if_present(electric).reads(weight).writes(totals_before_push),
      std::make_shared<VelocitySums>(setup, true));
  setup.add_particle_task("after push", Access().reads(velocity).reads(weight).writes(totals_after_push),
                          std::make_shared<VelocitySums>(setup, false));
  for (const Array<double>& totals : {totals_before_push, totals_after_push})
    setup.plan().rank_sums.push_back({totals});
}

}  // namespace sparsepic
