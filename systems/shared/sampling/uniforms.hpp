#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace sparsepic {

// The numbers in (0, 1) that make up a species. Each is a function of seed, name and particle alone, so
// neither the threads nor the other species change it.
class Uniforms {
 public:
  struct Draw {
    std::array<double, 3> position, velocity;
    double acceptance;
  };

  Uniforms(std::uint64_t seed, const std::string& species, bool quiet);

  // Independent numbers, or with `quiet` a point of a low-discrepancy sequence.
  Draw draw(std::uint64_t particle) const;
  // Further independent numbers; `attempt` starts at 0.
  std::array<double, 4> retry(std::uint64_t particle, std::uint64_t attempt) const;

 private:
  std::array<std::uint64_t, 4> bits(std::uint64_t particle, std::uint64_t block) const;

  std::array<std::uint64_t, 2> key_;
  bool quiet_;
  std::array<std::uint64_t, 6> scramble_{};
};

// The standard normal distribution's quantile, to 1e-8.
double normal_quantile(double uniform);

}  // namespace sparsepic
