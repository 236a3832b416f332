#pragma once

#include <vector>

#include "engine/api/registry.hpp"
#include "systems/collide/rate_table.hpp"
#include "systems/device/emission.hpp"

namespace sparsepic {

// The collisions of one species with all its gases: the rates at a particle, and what then happens to it.
class Collider {
 public:
  Collider(Setup& setup, const Collisions& collisions, std::size_t species);

  bool is_empty() const { return targets_.empty(); }
  // Adds what the collisions do to particles.
  void declare(Access& access) const;
  // Before each pass.
  void prepare(const Context& context);

  // No smaller than the rate of any particle whose speed is at most this.
  double rate_bound(double speed) const;

  // Gives the particle its chance of a collision in this step. It has come this far with probability
  // `picked`.
  void try_particle(const Chunk& chunk, std::size_t row, double picked, Random& random);

 private:
  static constexpr std::size_t max_gases = 16, excess_octaves = 64;

  struct Target {
    const Gas* gas;
    RateTable table;
    double thermal_speed, gas_share;  // the gas atom's share of the two masses
    double surveyed_density, density_bound;
    // Counts the places that were denser than the survey found, by octave. That raises the bound on every
    // rank.
    Tally excess;
    std::vector<Tally> counts;         // by process
    std::vector<Evaluator> densities;  // by worker, if the density varies
  };
  struct Encounter {
    Velocity partner;
    RateTable::Place place;
    double energy, rate;
  };

  double density_at(Target& target, const Chunk& chunk, std::size_t row) const;
  void collide(const Chunk& chunk, std::size_t row, const Target& target, const Encounter& encounter,
               Random& random) const;
  // Returns the kinetic energy of what it makes, for each physical particle of the row.
  double make(const Chunk& chunk, std::size_t row, std::size_t species, const Velocity& velocity,
              Random& random) const;

  const Scene& scene_;
  const SpeciesSpec& species_;
  std::vector<Target> targets_;
  Tally attached_, energy_lost_;
  Tally too_frequent_;  // by the rate times the step, in octaves from the limit
  bool warned_ = false;
};

}  // namespace sparsepic
