#include "systems/shared/sampling/uniforms.hpp"

#include <Random123/philox.h>

#include <bit>
#include <cmath>
#include <numbers>
#include <unsupported/Eigen/SpecialFunctions>

#include "engine/text/stable_hash.hpp"

namespace sparsepic {
namespace {

using SobolPoint = std::array<std::uint64_t, 6>;

// Sobol's direction numbers for six dimensions, by bit of the index, from Joe and Kuo's starting values.
constexpr std::array<SobolPoint, 64> sobol_directions() {
  struct Polynomial {
    int degree;
    unsigned inner;
    std::uint64_t start[4];
  };
  constexpr Polynomial polynomials[] = {
      {1, 0, {1}}, {2, 1, {1, 3}}, {3, 1, {1, 3, 1}}, {3, 2, {1, 1, 1}}, {4, 1, {1, 1, 3, 3}}};
  std::array<SobolPoint, 64> directions{};
  for (int bit = 0; bit < 64; ++bit) {
    directions[bit][0] = std::uint64_t{1} << (63 - bit);
    for (int d = 1; d < 6; ++d) {
      const Polynomial& p = polynomials[d - 1];
      std::uint64_t& number = directions[bit][d];
      if (bit < p.degree) {
        number = p.start[bit] << (63 - bit);
        continue;
      }
      number = directions[bit - p.degree][d] ^ directions[bit - p.degree][d] >> p.degree;
      for (int k = 1; k < p.degree; ++k)
        if ((p.inner >> (p.degree - 1 - k) & 1) != 0) number ^= directions[bit - k][d];
    }
  }
  return directions;
}

double to_unit(std::uint64_t bits) {
  return (static_cast<double>(static_cast<std::int64_t>(bits >> 12)) + 0.5) * 0x1p-52;
}

}  // namespace

Uniforms::Uniforms(std::uint64_t seed, const std::string& species, bool quiet)
    : key_{seed, stable_hash(species)}, quiet_(quiet) {
  for (std::size_t d = 0; d < scramble_.size(); ++d) scramble_[d] = bits(~std::uint64_t{0}, d)[0];
}

std::array<std::uint64_t, 4> Uniforms::bits(std::uint64_t particle, std::uint64_t block) const {
  const auto result = r123::Philox4x64()({{particle, block, 0, 0}}, {{key_[0], key_[1]}});
  return {result[0], result[1], result[2], result[3]};
}

Uniforms::Draw Uniforms::draw(std::uint64_t particle) const {
  static constexpr std::array<SobolPoint, 64> directions = sobol_directions();
  const std::array<std::uint64_t, 4> first = bits(particle, 0);
  SobolPoint point = scramble_;
  if (quiet_) {
    for (std::uint64_t rest = particle; rest != 0; rest &= rest - 1)
      for (int d = 0; d < 6; ++d) point[d] ^= directions[std::countr_zero(rest)][d];
  } else {
    const std::array<std::uint64_t, 4> second = bits(particle, 1);
    point = {first[0], second[0], first[1], second[1], first[2], second[2]};
  }
  // The sequence is most even in its first dimensions, so x and vx take those.
  return {{to_unit(point[0]), to_unit(point[2]), to_unit(point[4])},
          {to_unit(point[1]), to_unit(point[3]), to_unit(point[5])},
          to_unit(first[3])};
}

std::array<double, 4> Uniforms::retry(std::uint64_t particle, std::uint64_t attempt) const {
  const std::array<std::uint64_t, 4> drawn = bits(particle, attempt + 2);
  return {to_unit(drawn[0]), to_unit(drawn[1]), to_unit(drawn[2]), to_unit(drawn[3])};
}

// The exact quantile would be a quarter of all loading, so it serves the tails and a table the rest.
double normal_quantile(double uniform) {
  constexpr int intervals = 1024, tail = intervals / 32;
  struct Knot {
    double value, slope;
  };
  static const std::array<Knot, intervals> knots = [] {
    std::array<Knot, intervals> table{};
    for (int i = tail; i <= intervals - tail; ++i) {
      const double z = Eigen::numext::ndtri(static_cast<double>(i) / intervals);
      table[i] = {z, std::sqrt(2 * std::numbers::pi) * std::exp(z * z / 2) / intervals};
    }
    return table;
  }();

  const int i = static_cast<int>(uniform * intervals);
  if (i < tail || i >= intervals - tail) return Eigen::numext::ndtri(uniform);
  const double t = uniform * intervals - i, rise = knots[i + 1].value - knots[i].value;
  const double bend = (1 - t) * (knots[i].slope - rise) - t * (knots[i + 1].slope - rise);
  return knots[i].value + t * (rise + (1 - t) * bend);  // Hermite's cubic
}

}  // namespace sparsepic
