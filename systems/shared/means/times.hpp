#pragma once

#include <algorithm>
#include <cstdint>

namespace sparsepic {

// When a diagnostic is written, and over which steps. A window is the `steps` steps up to one that is
// written.
struct Times {
  static constexpr std::int64_t max_overlap = 16;

  std::int64_t every = 1, steps = 1;

  // How many windows that end on a multiple of `every` can be open at once.
  std::int64_t overlap() const { return (steps + every - 1) / every; }
  std::int64_t next_multiple(std::int64_t step) const { return (step + every - 1) / every * every; }
  std::int64_t window_start(std::int64_t written) const {
    return std::max<std::int64_t>(written - steps + 1, 0);
  }
  // The step after the last is judged as if the run went on, so that its checkpoint serves a longer one.
  bool samples(std::int64_t step, std::int64_t last_step) const {
    return step >= window_start(next_multiple(step)) ||
           (step >= window_start(last_step) && step <= last_step);
  }
  // Whether anything has been summed for this step before it begins. Where windows follow each other without
  // a gap, the events that led to a window's first step do not count, or no step would be free.
  bool has_sums_at(std::int64_t step, std::int64_t last_step) const {
    if (steps != every || every == 1) return samples(step, last_step);
    return step % every != 1 ||
           (last_step % every != 0 && step > window_start(last_step) && step <= last_step);
  }
};

}  // namespace sparsepic
