#include "engine/run/restart/checkpoint.hpp"

#include <doctest/doctest.h>

#include <cstring>
#include <random>

#include "engine/api/errors.hpp"
#include "engine/io/checksums.hpp"
#include "engine/io/file.hpp"
#include "tests/support/scenes.hpp"
#include "tests/support/temp_folder.hpp"

namespace sparsepic::testing {
namespace {

struct SavedRun {
  TempFolder temp;
  std::unique_ptr<Simulation> simulation =
      load_particles({{{1, 1, 0}, {1, 2, 3}, 2}, {{2, 0.5, 0}, {4, 5, 6}, 3}},
                     {"species.i={particles=9, thermal_speed=1}", "species.none.particles=0"});
  std::vector<double> state_values{1.5, -2};
  std::string bytes;

  SavedRun() {
    RunState state;
    state.step = 7;
    state.grids = simulation->grids().record;
    state.lines = {{"history.csv", 8}};
    write_checkpoint(temp.path() / "good", state, simulation->world().species, {},
                     {{"state", {state_values}}});
    bytes = *read_file_bytes(temp.path() / "good");
  }

  std::vector<Species> read(const std::string& changed) const {
    const CheckpointReader reader(temp.write("changed", changed));
    for (const auto& [name, values] : reader.read_arrays()) CHECK(values == state_values);
    return reader.read_particles(simulation->scene(), {});
  }
};

constexpr std::size_t header_start = checkpoint_magic.size() + 8;

// Mends the header's checksum, so that the parser behind it is reached.
std::string resealed(std::string bytes) {
  std::uint32_t length = 0;
  std::memcpy(&length, &bytes[header_start - 4], 4);
  const std::uint32_t crc = continue_crc(0, bytes.data(), header_start + length);
  std::memcpy(&bytes[header_start + length], &crc, 4);
  return bytes;
}

TEST_CASE("a checkpoint gives back every column") {
  const SavedRun saved;
  const std::vector<Species> restored = saved.read(saved.bytes);
  REQUIRE(restored.size() == 3);
  for (const Species& original : saved.simulation->world().species) {
    const Species& copy = restored[original.index];
    CHECK((copy.weight_scale == original.weight_scale && copy.total_weight == original.total_weight));
    CHECK(copy.has_weights == original.has_weights);
    for (const auto& [name, slot] : stored_columns(original, {}))
      CHECK(std::memcmp(copy.columns[slot].data(), original.columns[slot].data(), 8 * original.count) == 0);
  }
}

TEST_CASE("any change to a checkpoint's bytes is found") {
  const SavedRun saved;
  std::mt19937 random(1);
  for (int trial = 0; trial < 1500; ++trial) {
    std::string bytes = saved.bytes;
    const std::size_t at = random() % bytes.size();
    if (trial % 4 == 0) bytes.resize(at);
    if (trial % 4 == 1) bytes.insert(at, 1 + random() % 9, static_cast<char>(random()));
    if (trial % 4 == 2) bytes.erase(at, 1 + random() % 9);
    if (trial % 4 == 3) bytes[at] = static_cast<char>(bytes[at] ^ (1 + random() % 255));
    CHECK_THROWS_AS(saved.read(bytes), DamagedCheckpoint);
  }
}

TEST_CASE("a wrong header with a right checksum is refused, or read within bounds") {
  const SavedRun saved;
  const std::size_t length = saved.bytes.find("]}]}") + 4 - header_start;
  constexpr std::string_view alphabet = "0123456789-e.\"[]{},: ";
  std::mt19937 random(2);
  int refused = 0, accepted = 0;
  for (int trial = 0; trial < 1500; ++trial) {
    std::string bytes = saved.bytes;
    bytes[header_start + random() % length] = alphabet[random() % alphabet.size()];
    try {
      CHECK(saved.read(resealed(bytes))[1].count == 9);
      ++accepted;
    } catch (const DamagedCheckpoint&) {
      ++refused;
    } catch (const InputError&) {
      ++refused;
    }
  }
  CHECK((refused > 1000 && accepted > 0));
}

TEST_CASE("a later format version is named, not taken for damage") {
  const SavedRun saved;
  std::string bytes = saved.bytes;
  bytes[checkpoint_magic.size()] = 99;
  CHECK_THROWS_WITH_AS(saved.read(resealed(bytes)), doctest::Contains("format version 99"), InputError);
}

}  // namespace
}  // namespace sparsepic::testing
