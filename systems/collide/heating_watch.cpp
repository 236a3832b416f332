#include "systems/collide/heating_watch.hpp"

#include <fmt/format.h>

#include <cmath>

#include "engine/api/plan.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/shared/motion/boris.hpp"

namespace sparsepic {
namespace {

struct WatchedSpecies {
  FalseHeat heat;
  std::vector<Tally> losses;  // of energy, to the gas and to each wall
};

double kinetic_energy_of(const Context& context, const SpeciesInfo& species) {
  const std::span<const double> weights = context.read(species, components::weight);
  double sum = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const std::span<const double> velocity = context.read(species, components::velocity, axis);
    for (std::size_t row = 0; row < velocity.size(); ++row)
      sum += (weights.empty() ? 1 : weights[row]) * velocity[row] * velocity[row];
  }
  return species.mass * species.weight_scale * ranks::sum(sum) / 2;
}

bool warns_of_heat(const Context& context, const WatchedSpecies& watched) {
  // Heat that stays in the plasma adds up, while that which leaves again only shifts the balance of power.
  constexpr double of_energy = 0.0025, of_losses = 0.02;
  const SpeciesInfo species = context.species()[watched.heat.species()];
  const double heat = watched.heat.total(context);
  double lost = 0;
  for (const Tally& loss : watched.losses) lost += std::abs(context.total(loss));
  if (!(heat > of_losses * lost)) return false;  // and the particles need not be read
  const double energy = kinetic_energy_of(context, species);
  if (!(heat > of_losses * lost + of_energy * energy)) return false;
  context.warn(fmt::format(
      "by step {}, colliding after the push has heated '{}' by about {:.1f}% of the energy that it has "
      "or has lost; set systems.collide = {{ use = \"null\", when = \"mid-push\" }}",
      context.clock().step, species.name, 100 * heat / (energy + lost)));
  return true;
}

}  // namespace

// Checkpoints hold two numbers under this name: the heat, and the collisions that gave it.
FalseHeat::FalseHeat(Setup& setup, std::size_t species)
    : tally_(setup.add_tally(species, "false heat", 2, {.is_hidden = true})),
      fields_(std::make_shared<LocalFields>(setup.scene)) {}

void FalseHeat::add(const Chunk& chunk, std::size_t row, double momentum_share) const {
  const double half_kick = half_kick_of(*chunk.species, chunk.clock->dt);
  const ReadAxes magnetic = fields_->magnetic(chunk);
  const Vector3 kick = at_row(LocalFields::electric(chunk), row, half_kick),
                t = magnetic[0] != nullptr ? at_row(magnetic, row, half_kick) : Vector3{};
  const auto dot = [](const Vector3& a, const Vector3& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; };
  // A steady E across a strong B gives a drift and no false heat, so there the part along B alone counts.
  constexpr double weak_turn = 0.05 * 0.05;
  const double square = (weak_turn * dot(kick, kick) + std::pow(dot(kick, t), 2)) / (weak_turn + dot(t, t));
  chunk.tally(tally_, row, momentum_share * chunk.species->mass * square);
  chunk.tally(tally_, row, 1, 1);
}

void install_heating_watch(Setup& setup, const std::vector<FalseHeat>& heats) {
  using namespace components;
  constexpr std::int64_t steps_between_looks = 256;
  std::vector<WatchedSpecies> watched;
  for (const FalseHeat& heat : heats) {
    WatchedSpecies& own = watched.emplace_back(WatchedSpecies{heat, {}});
    for (const auto& [name, tally, description] : setup.plan().tallies)
      if (tally.species == heat.species() && !description.ledger.empty()) own.losses.push_back(tally);
  }
  setup.add_task("heating", Access().reads_previous(velocity).reads_previous(weight).communicates(),
                 [watched, last = setup.scene.steps - 1](const Context& context) mutable {
                   const std::int64_t step = context.clock().step;
                   if (step % steps_between_looks != 0 && step != last) return;
                   std::erase_if(watched,
                                 [&](const WatchedSpecies& own) { return warns_of_heat(context, own); });
                 });
}

}  // namespace sparsepic
