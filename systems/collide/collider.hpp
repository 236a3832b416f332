#pragma once

#include <optional>
#include <vector>

#include "engine/api/registry.hpp"
#include "systems/collide/heating_watch.hpp"
#include "systems/collide/instant.hpp"
#include "systems/collide/quick_random.hpp"
#include "systems/collide/rate_table.hpp"
#include "systems/shared/chunks/locator.hpp"
#include "systems/shared/surfaces/emission.hpp"

namespace sparsepic {

inline double square_of(const Velocity& v) { return v[0] * v[0] + v[1] * v[1] + v[2] * v[2]; }

// The options of the system.
struct CollisionRules {
  When when = When::after_push;
  // The probability is (1 - exp(-top dt)) rate / top, where `top` is the highest rate at any energy, in place
  // of 1 - exp(-rate dt).
  bool scales_from_top_rate = false;
};

// The collisions of one species with all its gases: the rates at a particle, and what then happens to it.
class Collider {
 public:
  Collider(Setup& setup, const Collisions& collisions, std::size_t species, const CollisionRules& rules);

  bool is_empty() const { return targets_.empty(); }
  const std::optional<FalseHeat>& false_heat() const { return false_heat_; }
  // Adds what the collisions do to particles.
  void declare(Access& access) const;
  // Before each pass.
  void prepare(const Context& context);

  // No smaller than the rate of any particle whose squared speed is at most this; and of one that has just
  // this.
  double rate_up_to(double square) const {
    double rate = 0;
    for (const Target& target : targets_) rate += target.density_bound * target.bounds.up_to(square);
    return rate;
  }
  double rate_near(double square) const {
    double rate = 0;
    for (const Target& target : targets_) rate += target.density_bound * target.bounds.near(square);
    return rate;
  }

  // The particle collides if its rate times the step exceeds `depth`. With that drawn from exp(-depth), the
  // probability is 1 - exp(-rate dt).
  struct Trial {
    std::size_t row;
    double depth;
  };
  void try_particles(const Instant& instant, std::span<const Trial> trials, QuickRandom& given);

 private:
  static constexpr std::size_t excess_octaves = 64;

  struct Target {
    const Gas* gas;
    RateTable table;
    RateBounds bounds;
    double thermal_speed, gas_share;  // the gas atom's share of the two masses
    double surveyed_density, density_bound;
    // Counts the places that were denser than the survey found, by octave. That raises the bound on every
    // rank.
    Tally excess;
    std::vector<Tally> counts;         // by process
    std::vector<Evaluator> densities;  // by worker, if the density varies
  };
  struct Encounter {
    const Target* target;
    std::size_t row;
    Velocity own, partner;
    RateTable::Place place;
    double energy;
  };

  void scale_from_top_rate(Setup& setup);
  void check_products(Setup& setup, std::size_t species) const;
  // Draws a partner in each gas, and keeps one by its share of the rate. Returns the whole rate.
  double meet(const Instant& instant, Encounter& kept, QuickRandom& random);
  double density_at(Target& target, const Instant& instant, std::size_t row) const;
  void collide(const Instant& instant, const Encounter& encounter, QuickRandom& random) const;
  // Returns the kinetic energy of what it makes, for each physical particle of the row.
  double make(const Instant& instant, std::size_t row, std::size_t species, const Velocity& velocity,
              QuickRandom& random) const;

  const Scene& scene_;
  const SpeciesSpec& species_;
  std::vector<Target> targets_;
  Tally attached_, energy_lost_;
  Tally too_frequent_;  // by the rate times the step, in octaves from the limit
  bool warned_ = false;
  std::optional<double> top_rate_factor_;  // the probability over rate dt, if it is scaled from the top rate
  std::optional<FalseHeat> false_heat_;
  bool counts_heat_ = false;  // in this pass
};

}  // namespace sparsepic
