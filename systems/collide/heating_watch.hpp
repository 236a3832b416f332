// Warns when collisions after the push heat a species noticeably.
//
// Such a collision scatters v(n + 1/2), and so erases the half kick that ties it to the field at x(n + 1).
// On average that adds m (a dt)^2 / 4, where a = q E / m, times the share of its momentum that the particle
// loses.
#pragma once

#include <memory>
#include <vector>

#include "engine/api/registry.hpp"
#include "systems/shared/motion/local_fields.hpp"

namespace sparsepic {

// Sums that heat, for one species, in a sample of the steps.
class FalseHeat {
 public:
  FalseHeat(Setup& setup, std::size_t species);

  static bool is_sampled(const Clock& clock) { return clock.step / clock.span % pushes_per_sample == 0; }
  [[gnu::noinline]] void add(const Chunk& chunk, std::size_t row, double momentum_share) const;

  std::size_t species() const { return tally_.species; }
  double total(const Context& context) const { return pushes_per_sample * context.total(tally_); }

 private:
  static constexpr int pushes_per_sample = 13;

  Tally tally_;
  std::shared_ptr<const LocalFields> fields_;
};

// Adds a task that compares the heat, now and then, with the energy that has passed through the species.
void install_heating_watch(Setup& setup, const std::vector<FalseHeat>& heats);

}  // namespace sparsepic
