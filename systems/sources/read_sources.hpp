#pragma once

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
  int wall = -1;                // none for a source in the volume
  Expression strength;          // physical particles per time, and per volume or per area of the wall
};

// A part of a scene that has sources.
struct Sources {
  std::vector<SourceSpec> all;
};

// Reads [sources].
void read_sources(const Options& root, Scene& scene);

}  // namespace sparsepic
