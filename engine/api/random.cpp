#include "engine/api/random.hpp"

#include <Random123/philox.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace sparsepic {
namespace {

// Its coordinates, and the square of its radius, which is never 0.
std::array<double, 3> point_in_disc(Random& random) {
  for (;;) {
    const double a = 2 * random.uniform() - 1, b = 2 * random.uniform() - 1;
    if (const double square = a * a + b * b; square < 1) return {a, b, square};
  }
}

}  // namespace

void Random::refill() {
  const auto words = r123::Philox4x64()({{counter_[0]++, counter_[1], counter_[2], counter_[3]}},
                                        {{stream_.seed, stream_.name}});
  words_ = {words[0], words[1], words[2], words[3]};
  used_ = 0;
}

// Marsaglia's polar method.
double Random::normal() {
  if (const std::optional<double> spare = std::exchange(spare_normal_, std::nullopt)) return *spare;
  const auto [a, b, square] = point_in_disc(*this);
  const double factor = std::sqrt(-2 * std::log(square) / square);
  spare_normal_ = b * factor;
  return a * factor;
}

std::array<double, 3> Random::direction() {
  const auto [a, b, square] = point_in_disc(*this);
  const double factor = 2 * std::sqrt(1 - square);
  return {a * factor, b * factor, 1 - 2 * square};
}

// In thermal speeds, the density is s exp(-(s - a)^2 / 2) for s > 0. Each branch accepts a fair share of its
// draws.
double Random::crossing_speed(double thermal_speed, double drift) {
  const double a = drift / thermal_speed;
  if (!std::isfinite(a)) return std::max(drift, 0.0);
  const auto rayleigh = [&] { return std::sqrt(-2 * std::log(uniform())); };
  for (;;) {
    if (a > 0) {  // under (a + |z|) exp(-z^2 / 2), with z = s - a
      const bool flat = uniform() * (a + std::sqrt(2 / std::numbers::pi)) < a;
      const double sign = uniform() < 0.5 ? -1 : 1, z = flat ? normal() : sign * rayleigh();
      if (uniform() * (a + std::abs(z)) < a + z) return thermal_speed * (a + z);
    } else if (a > -1) {
      if (const double s = rayleigh(); uniform() < std::exp(a * s)) return thermal_speed * s;
    } else if (const double s = std::log(uniform() * uniform()) / a; uniform() < std::exp(-s * s / 2)) {
      return thermal_speed * s;
    }
  }
}

}  // namespace sparsepic
