#pragma once

#include <array>
#include <vector>

#include "engine/api/registry.hpp"

namespace sparsepic {

// What a wall does to the particles of one species that cross it.
struct WallRule {
  enum class Kind { absorb, reflect, thermal };
  struct Emission {
    std::size_t species = 0;
    double yield = 0;  // physical particles for each one absorbed
    double thermal_speed = 0;
  };

  Kind kind = Kind::absorb;
  double thermal_speed = 0;
  std::vector<Emission> emissions;
};

// A part of a scene that has walls.
struct WallRules {
  std::vector<std::array<WallRule, wall_count>> by_species;
};

// Reads what [walls] says of the particles.
void read_wall_rules(const Options& root, Scene& scene);

}  // namespace sparsepic
