#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "engine/io/checksums.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/load/files/particle_file.hpp"
#include "systems/load/source.hpp"

namespace sparsepic {
namespace {

// Dividing first keeps a position on a cell edge exactly there, at every level. Kernels round to 52 bits
// of the domain; rounding down now keeps a position just below an edge in its cell.
double unit_position(const ParticleRows& rows, const MeshShape& mesh, int axis, std::size_t row) {
  return std::floor(wrap_position(rows.position[axis][row] / mesh.length[axis], 1) * 0x1p52) * 0x1p-52;
}

// From a histogram with a few dozen particles a bin.
double peak_density(const ParticleRows& rows, const MeshShape& mesh, double mean_density) {
  const int level =
      std::clamp(static_cast<int>(std::bit_width(rows.count / 64)) / mesh.dimension, 0, mesh.level);
  std::vector<double> bins(std::size_t{1} << (level * mesh.dimension));
  for (std::size_t row = 0; row < rows.count; ++row) {
    std::size_t bin = 0;
    for (int axis = 0; axis < mesh.dimension; ++axis)
      bin = bin << level | static_cast<std::size_t>(unit_position(rows, mesh, axis, row) * (1 << level));
    bins[bin] += rows.weight.empty() ? 1 : rows.weight[row];
  }
  const double sum = std::accumulate(bins.begin(), bins.end(), 0.0);
  const double mean = rows.total_weight ? *rows.total_weight / mesh.volume() : mean_density;
  return sum > 0 ? mean * *std::max_element(bins.begin(), bins.end()) * static_cast<double>(bins.size()) / sum
                 : 0;
}

double velocity_spread(const ParticleRows& rows, int dimension) {
  double variance = 0;
  for (int axis = 0; axis < dimension; ++axis) {
    const std::vector<double>& velocity = rows.velocity[axis];
    const auto count = static_cast<double>(velocity.size());
    double mean = 0;  // measured from the first, so that a cold beam has no spread at all
    for (const double v : velocity) mean += (v - velocity[0]) / count;
    for (const double v : velocity) variance += std::pow(v - velocity[0] - mean, 2) / count;
  }
  return std::sqrt(variance / dimension);
}

void fill(ParticleRows& rows, const MeshShape& mesh, Species& species) {
  for (int axis = 0; axis < 3; ++axis) {
    for (std::size_t row = 0; row < rows.position[axis].size(); ++row)
      species.column(components::position, axis)[row] =
          unit_position(rows, mesh, axis, row) * mesh.finest_cells();
    std::copy(rows.velocity[axis].begin(), rows.velocity[axis].end(),
              species.column(components::velocity, axis).data());
    rows.position[axis] = rows.velocity[axis] = std::vector<double>();
  }
  species.loaded_velocity_time = rows.velocity_time;
  if (rows.total_weight && rows.total_count > 0) {
    species.total_weight = *rows.total_weight;
    species.weight_scale = species.total_weight / static_cast<double>(rows.total_count);
  }
  if (!rows.has_weights) return;
  Buffer<double>& weight = species.column(components::weight) = Buffer<double>(padded_rows(rows.count));
  species.weight_scale = 1;
  species.has_weights = true;
  std::copy(rows.weight.begin(), rows.weight.end(), weight.data());
  rows.weight = std::vector<double>();
}

}  // namespace

ParticleSource file_source(const Scene& scene, const SpeciesSpec& spec) {
  return {peak_density(*spec.rows, scene.mesh, spec.mean_density),
          velocity_spread(*spec.rows, scene.mesh.dimension),
          [&scene, &spec](Species& species) { fill(*spec.rows, scene.mesh, species); }};
}

std::uint32_t rows_checksum(const ParticleRows& rows) {
  const std::uint64_t first = ranks::share(rows.total_count).first;
  std::uint32_t sum = 0;
  for (std::size_t row = 0; row < rows.count; ++row) {
    const auto cell = [&](const std::vector<double>& column) { return column.empty() ? 0 : column[row]; };
    const std::array values{static_cast<double>(first + row), cell(rows.position[0]), cell(rows.position[1]),
                            cell(rows.position[2]),           cell(rows.velocity[0]), cell(rows.velocity[1]),
                            cell(rows.velocity[2]),           cell(rows.weight)};
    sum += continue_crc(0, values.data(), sizeof values);
  }
  return static_cast<std::uint32_t>(std::fmod(ranks::sum(sum), 0x1p32));
}

}  // namespace sparsepic
