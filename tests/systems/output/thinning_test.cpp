#include "systems/output/snapshots/thinning.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace sparsepic {
namespace {

std::vector<std::uint64_t> kept_ids(std::span<const std::uint64_t> ids, std::uint64_t stride) {
  std::vector<std::uint64_t> kept;
  for (const std::size_t row : kept_rows(ids, stride)) kept.push_back(ids[row]);
  return kept;
}

}  // namespace

TEST_CASE("thinning needs only unique ids") {
  constexpr std::size_t count = 6000;
  std::mt19937_64 random(1);
  for (const std::uint64_t spacing : {1ULL, 2ULL, 6ULL, 1ULL << 48}) {
    std::vector<std::uint64_t> sorted(count);
    for (std::size_t i = 0; i < count; ++i) sorted[i] = 1001 + i * spacing;
    std::vector<std::uint64_t> ids = sorted;
    std::shuffle(ids.begin(), ids.end(), random);
    CHECK(kept_ids(ids, 1) == sorted);
    for (const std::uint64_t stride : {2, 3, 8}) {
      const std::vector<std::uint64_t> kept = kept_ids(ids, stride);
      const double expected = static_cast<double>(count) / static_cast<double>(stride);
      CHECK(std::abs(static_cast<double>(kept.size()) - expected) < 4 * std::sqrt(expected));

      // However the particles are shared out, the same ones are kept.
      std::vector<std::uint64_t> parts = kept_ids(std::span(ids).first(1000), stride);
      for (const std::uint64_t id : kept_ids(std::span(ids).subspan(1000), stride)) parts.push_back(id);
      std::sort(parts.begin(), parts.end());
      CHECK(parts == kept);
    }
  }
  CHECK(kept_rows({}, 3).empty());
}

}  // namespace sparsepic
