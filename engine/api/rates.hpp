// When a species with `every` is pushed: half way through each span of so many steps.
#pragma once

#include <cstdint>

namespace sparsepic {

// The push belongs to this step, and comes before the other species' own.
constexpr bool is_pushed_in(std::int64_t step, std::int64_t every) { return step % every == (every - 1) / 2; }

// In the steps from 0 up to this one, which is left out.
constexpr std::int64_t pushes_before(std::int64_t step, std::int64_t every) {
  return (step + every / 2) / every;
}

}  // namespace sparsepic
