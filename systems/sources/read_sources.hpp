#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/api/registry.hpp"
#include "systems/shared/surfaces/surfaces.hpp"

namespace sparsepic {

struct SourceSpec {
  struct Member {
    std::size_t species = 0;
    VectorExpression temperature, drift;
  };

  std::string name;
  std::vector<Member> members;  // born together, with equal weights
  int surface = -1;             // the wall, patch or body that its particles leave
  std::optional<BoxSide> side;  // that a wall or a patch lies on, or that a plane faces like
  std::optional<double> plane;  // its place across the domain, as a fraction
  bool is_gaussian = false;     // velocities follow the Maxwellian itself, and not its flux
  Expression strength;  // physical particles per time, and per volume or area; 0 where an object hides it

  bool is_on_body() const { return surface >= 0 && !side; }
  bool is_in_volume() const { return surface < 0 && !side; }
};

// A scene has this if it has sources.
struct Sources {
  std::vector<SourceSpec> all;
};

// Reads [sources].
void read_sources(const Options& root, Scene& scene);

}  // namespace sparsepic
