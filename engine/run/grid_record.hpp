#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/mesh/cover.hpp"
#include "engine/mesh/listed_grids.hpp"

namespace sparsepic {

// Which grids a run has used. A checkpoint keeps it.
struct GridRecord {
  struct Use {
    std::int64_t first_step = 0;
    GridList grids;
    Cover leaves;
  };
  std::vector<Use> uses;  // in order
  std::int64_t next_look = 0;
  std::string advice;
};

}  // namespace sparsepic
