#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

namespace sparsepic {

// Tells one use of random numbers from all others. Setup::random_stream makes it from the seed and a name.
struct RandomStream {
  std::uint64_t seed = 0, name = 0;
};

// Numbers that depend on the stream, the step and the two keys alone, so neither threads nor resumes change
// them.
class Random {
 public:
  Random(const RandomStream& stream, std::int64_t step, std::uint64_t key = 0, std::uint64_t other_key = 0)
      : stream_(stream), counter_{0, static_cast<std::uint64_t>(step), key, other_key} {}

  std::uint64_t bits() {
    if (used_ == words_.size()) refill();
    return words_[used_++];
  }
  // Between 0 and 1, and never either.
  double uniform() { return (static_cast<double>(static_cast<std::int64_t>(bits() >> 12)) + 0.5) * 0x1p-52; }
  // With mean 0 and standard deviation 1.
  double normal();
  // A unit vector.
  std::array<double, 3> direction();
  // One of the two whole numbers beside `mean`, so that the mean comes out right.
  std::uint64_t rounded(double mean) { return static_cast<std::uint64_t>(mean + uniform()); }
  // The speed, towards a plane, of a particle of a Maxwellian as it crosses that plane.
  double crossing_speed(double thermal_speed, double drift = 0);

 private:
  void refill();

  RandomStream stream_;
  std::array<std::uint64_t, 4> counter_, words_{};
  std::size_t used_ = 4;
  std::optional<double> spare_normal_;
};

}  // namespace sparsepic
