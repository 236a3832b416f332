#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace sparsepic {

struct ParticleRows {
  std::size_t count = 0;  // on this rank
  std::uint64_t total_count = 0;
  std::array<std::vector<double>, 3> position;  // z is empty in 2D
  std::array<std::vector<double>, 3> velocity;  // an absent column is empty
  std::vector<double> weight;                   // empty if absent, or the same for all
  bool has_weights = false;
  std::optional<double> total_weight;  // if the file sets it
  double velocity_time = 0;            // relative to the positions
  std::vector<std::string> notes;      // what was ignored, each starting with "file:line: "
};

// Reads a text table with the columns x, y, z (in 3D) and optionally vx, vy, vz and weight. Every value is
// finite and no weight is negative. Throws InputError rather than guess at anything ambiguous. Only this
// rank's share of the rows is kept.
ParticleRows read_particle_file(const std::filesystem::path& path, int dimension);

}  // namespace sparsepic
