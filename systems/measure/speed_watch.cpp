#include "systems/measure/speed_watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "components/totals.hpp"
#include "engine/api/not_finite.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/shared/motion/kernel.hpp"
#include "systems/shared/simd/dispatch.hpp"
#include "systems/shared/units/si_units.hpp"

namespace sparsepic {
namespace {

// As a share of c. Here the Lorentz factor is 1.01.
constexpr double max_speed = 0.14;

// This rank's largest squared speed. A part is a species.
constexpr auto top_square = components::run_component<double>("top squared speed");

// Looks are rare enough to cost nothing, and a prime number of steps apart so as to meet every phase of a
// drive.
bool looks_at_speeds(const Scene& scene, const Clock& clock) {
  constexpr std::int64_t steps_between_looks = 17;
  return clock.stage == Stage::step && (clock.row < steps_between_looks ||
                                        clock.row % steps_between_looks == 0 || clock.row + 1 == scene.steps);
}

class TopSpeeds : public ParticleWork {
 public:
  explicit TopSpeeds(const Setup& setup)
      : scene_(setup.scene),
        largest_square_(with_isa(setup.isa, []<Isa Set>() { return fastest_kernel<Set>(); })) {}

  void begin(const Context& context) override {
    blocks_.assign(looks_at_speeds(scene_, context.clock()) ? context.blocks() : 0, {});
  }
  bool is_idle() const override { return blocks_.empty(); }

  void process(const Chunk& chunk) override {
    const double square =
        largest_square_(read_axes(chunk, components::velocity, 3), padded_rows(chunk.count));
    BlockTop& block = blocks_[chunk.block];
    block = {static_cast<int>(chunk.species->index), std::max(block.square, square)};
  }

  void end(const Context& context) override {
    for (const BlockTop& block : blocks_) {
      double& top = context.write(top_square, block.species)[0];
      top = std::max(top, block.square);
    }
  }

 private:
  struct BlockTop {
    int species = 0;
    double square = 0;
  };

  const Scene& scene_;
  FastestKernel largest_square_;
  std::vector<BlockTop> blocks_;  // none between looks
};

void judge_speeds(const Context& context, double light, std::vector<bool>& warned) {
  const std::vector<SpeciesInfo> all = context.species();
  const std::size_t rank_count = ranks::count();
  std::vector<double> squares(all.size() * rank_count);
  for (const SpeciesInfo& species : all)
    squares[species.index * rank_count + ranks::index()] =
        context.read(top_square, static_cast<int>(species.index))[0];
  ranks::sum(squares);
  for (const SpeciesInfo& species : all) {
    const double speed =
        std::sqrt(std::ranges::max(std::span(squares).subspan(species.index * rank_count, rank_count))) /
        light;
    if (!std::isfinite(speed))
      refuse_overflow(context.clock().row, fmt::format("the energy of a particle of '{}'", species.name));
    if (speed <= max_speed || warned[species.index]) continue;
    warned[species.index] = true;
    context.warn(fmt::format(
        "by step {}, particles of '{}' have reached {:.3g} times the speed of light, but the push is "
        "not relativistic; its error in their momentum passes 1% at {} c, and grows as the speed squared",
        context.clock().row, species.name, speed, max_speed));
  }
}

}  // namespace

void install_speed_watch(Setup& setup) {
  const Scene& scene = setup.scene;
  const SiUnits units(scene);
  if (!units.known) return;
  Access looking = Access().reads_previous(components::velocity);
  // After the push, so that no task that communicates comes between these two and splits the pass.
  Access judging = Access().communicates().after("push");
  for (int s = 0; s < std::ssize(scene.species); ++s) {
    looking.writes(top_square, s);
    judging.reads(top_square, s);
  }
  setup.add_particle_task("speeds", looking, std::make_shared<TopSpeeds>(setup));
  setup.add_task("relativity", judging,
                 [&scene, light = si::speed_of_light / units.velocity.factor,
                  warned = std::vector<bool>(scene.species.size())](const Context& context) mutable {
                   if (looks_at_speeds(scene, context.clock())) judge_speeds(context, light, warned);
                 });
}

}  // namespace sparsepic
