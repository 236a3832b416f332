// What the charging phase and the solve tell each other. In both components, a part is a surface.
#pragma once

#include <limits>

#include "components/totals.hpp"
#include "engine/api/scene.hpp"

namespace sparsepic {

// How a conductor that floats, or has a circuit, answers in one solve: its potential is
// `potential` - `elastance` (Q - `charge`), where Q is its charge.
struct ConductorLaw {
  // Q is then `charge`, and `potential` counts only if nothing else gives the potential a zero.
  static constexpr double isolated = std::numeric_limits<double>::infinity();

  double potential = 0, elastance = isolated, charge = 0;
};

// What a solve has found on a conductor.
struct ConductorReading {
  double potential = 0;  // its mean, if it varies along a wall
  double charge = 0;     // the flux of D from it
};

// Where no conductor answers to its charge, only the history wants the readings: a row's, and those of the
// step before it for the current.
inline bool are_plain_walls_read(const Scene& scene, std::int64_t step) {
  return scene.is_due(scene.output.history_every, step) || scene.is_due(scene.output.history_every, step + 1);
}

namespace components {

inline constexpr auto conductor_law = run_component<ConductorLaw>("conductor law");
inline constexpr auto conductor_reading = run_component<ConductorReading>("conductor reading");

}  // namespace components
}  // namespace sparsepic
