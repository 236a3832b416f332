#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/api/registry.hpp"

namespace sparsepic {

struct SourceSpec {
  struct Member {
    std::size_t species = 0;
    VectorExpression temperature, drift;
  };

  std::string name;
  std::vector<Member> members;  // born together, with equal weights
  int wall = -1;                // or that which a plane faces like; none for a source in the volume
  std::optional<double> plane;  // its place across the domain, as a fraction
  bool is_gaussian = false;     // velocities follow the Maxwellian itself, and not its flux
  Expression strength;          // physical particles per time, and per volume or per area of the wall
};

// A part of a scene that has sources.
struct Sources {
  std::vector<SourceSpec> all;
};

// Reads [sources].
void read_sources(const Options& root, Scene& scene);

}  // namespace sparsepic
