#pragma once

#include <utility>
#include <vector>

#include "engine/api/registry.hpp"
#include "systems/shared/motion/local_fields.hpp"
#include "systems/shared/velocity_sums/kernel.hpp"

namespace sparsepic {

inline bool has_species_columns(const Scene& scene) {
  return scene.output.species.value_or((scene.features & (with_walls | with_births | with_collisions)) != 0);
}

// Sums the kinetic energy and the momentum, just before the push or just after it.
class VelocitySums : public ParticleWork {
 public:
  VelocitySums(const Setup& setup, bool before_push);
  // Adds the arrays that it writes, and the fields that it needs for a species that rests.
  Access with_results(Access access) const;

  void begin(const Context& context) override;
  void process(const Chunk& chunk) override { add(chunk, 0); }
  bool is_idle() const override { return !active_; }
  void end(const Context& context) override;

  // For a push that sums some of the axes itself. It can do so only if it sees every species in every step.
  static bool can_join_push(const Scene& scene) {
    return scene.output.history_every > 0 && !scene.has_slow_species();
  }
  AxisSums* sums_of(const Chunk& chunk) { return blocks_[chunk.block].axes.data(); }
  void add(const Chunk& chunk, int first_axis);

 private:
  struct BlockSums {
    std::array<AxisSums, 3> axes;
    const SpeciesInfo* species = nullptr;
  };

  ReadAxes try_push(const Chunk& chunk, AxisRows& pushed) const;

  const Scene& scene_;
  LocalFields fields_;
  bool before_push_, by_species_;
  std::array<SumKernel, 2> kernels_;  // plain and weighted
  bool active_ = false;
  int axes_ = 3;
  std::pair<std::uint64_t, std::size_t> table_state_;
  std::vector<BlockSums> blocks_;
};

}  // namespace sparsepic
