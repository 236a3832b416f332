#pragma once

#include <optional>
#include <vector>

#include "engine/api/registry.hpp"

namespace sparsepic {

// What a surface does to the particles of one species that reach it. Formulas take the particle's energy as
// their first variable, and its angle from the normal, in degrees, as their second.
struct SurfaceRule {
  enum class Kind { absorb, reflect, thermal };
  struct Emission {
    static constexpr double max_yield = 1000;

    std::size_t species = 0;
    Expression yield;  // physical particles for each one absorbed
    double thermal_speed = 0;
  };

  Kind kind = Kind::absorb;
  double thermal_speed = 0;
  std::optional<Expression> reflection;  // the chance that one which would be absorbed is mirrored instead
  std::vector<Emission> emissions;
};

// A scene has this if it has surfaces.
struct SurfaceRules {
  std::vector<std::vector<SurfaceRule>> by_species;  // and then by surface
};

// Reads what [walls] and [objects] say of the particles.
void read_surface_rules(const Options& root, Scene& scene);

}  // namespace sparsepic
