#pragma once

#include <array>
#include <boost/random/exponential_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <cmath>
#include <pcg_random.hpp>

#include "engine/api/random.hpp"

namespace sparsepic {

// A collision takes about ten numbers. These come several times faster than Random's, and follow from them
// alone.
class QuickRandom {
 public:
  explicit QuickRandom(Random seed) : bits_(state_from(seed)) {}

  // From 0 up to 1, but never 1.
  double uniform() { return static_cast<double>(static_cast<std::int64_t>(bits_() >> 11)) * 0x1p-53; }
  double normal() { return boost::random::normal_distribution<double>()(bits_); }
  double exponential() { return boost::random::exponential_distribution<double>()(bits_); }
  // One of the two whole numbers beside `mean`, so that the mean comes out right.
  std::uint64_t rounded(double mean) { return static_cast<std::uint64_t>(mean + uniform()); }

  // A unit vector, by Marsaglia's method.
  std::array<double, 3> direction() {
    for (;;) {
      const double a = 2 * uniform() - 1, b = 2 * uniform() - 1, square = a * a + b * b;
      if (square >= 1) continue;
      const double factor = 2 * std::sqrt(1 - square);
      return {a * factor, b * factor, 1 - 2 * square};
    }
  }

 private:
  static pcg64_fast::state_type state_from(Random& seed) {
    const pcg64_fast::state_type high = seed.bits();
    return high << 64 | seed.bits();
  }

  pcg64_fast bits_;
};

}  // namespace sparsepic
