#pragma once

#include <cstdint>
#include <optional>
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

  // The mean at a run's last step holds the grids while it is taken. Once that has put off a look, the run is
  // no longer the start of a longer one.
  struct Fork {
    std::int64_t step;       // the last that it shares with a longer run
    std::int64_t last_step;  // of this one
  };
  std::optional<Fork> fork{};
};

}  // namespace sparsepic
