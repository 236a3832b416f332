#include "engine/world/rows.hpp"

#include <doctest/doctest.h>

#include <random>
#include <set>
#include <utility>

#include "engine/world/blank_species.hpp"

namespace sparsepic::testing {
namespace {

Species numbered_species(std::size_t count) {
  Scene scene;
  scene.species.emplace_back();
  Species species = empty_species(scene, 0, 0);
  fit_rows(species, count);
  for (std::size_t id = 0; id < count; ++id)
    append_row(species, {0, {}, {0, 0, static_cast<double>(id)}}, id);
  return species;
}

TEST_CASE("closing any gaps keeps exactly the other particles, whole") {
  std::mt19937 random(4);
  for (int trial = 0; trial < 2000; ++trial) {
    Species species = numbered_species(random() % 20);
    std::vector<Gap> gaps;
    std::multiset<std::uint64_t> kept, found;
    for (std::size_t row = 0; row < species.count;) {
      const std::size_t length = std::min<std::size_t>(random() % 4, species.count - row);
      if (length == 0)
        kept.insert(row++);
      else
        gaps.push_back({std::exchange(row, row + length), length});
      if (row < species.count && random() % 2 == 0) kept.insert(row++);
    }
    close_gaps(species, gaps);
    bool whole = true;
    for (std::size_t row = 0; row < species.count; ++row) {
      found.insert(species.id[row]);
      whole &= species.column(components::velocity, 2)[row] == static_cast<double>(species.id[row]);
    }
    CHECK((whole && found == kept));
  }
}

TEST_CASE("a table's memory follows its count, up and down") {
  Species species = numbered_species(100'000);
  CHECK(species.capacity() < 130'000);
  species.count = 10'000;
  fit_rows(species, species.count);
  CHECK(species.column(components::position).size() < 15'000);
  CHECK(species.id[9999] == 9999);
}

}  // namespace
}  // namespace sparsepic::testing
