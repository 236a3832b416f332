#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "engine/api/errors.hpp"
#include "engine/io/checksums.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/load/files/particle_file.hpp"
#include "systems/load/source.hpp"
#include "systems/shared/surfaces/solids.hpp"

namespace sparsepic {
namespace {

// Dividing first keeps a position on a cell edge exactly there, at every level. Kernels round to 52 bits
// of the domain; rounding down now keeps a position just below an edge in its cell.
double unit_position(const ParticleRows& rows, const MeshShape& mesh, int axis, std::size_t row) {
  const double fraction = (rows.position[axis][row] - mesh.origin[axis]) / mesh.length[axis];
  return std::floor(MeshAxis{0, mesh.has_walls(axis)}.confined(fraction) * 0x1p52) * 0x1p-52;
}

// Every rank must come to the same verdict. A particle that only rounding has put outside is let in.
void require_within_walls(const SpeciesSpec& spec, const MeshShape& mesh) {
  for (int wall = 0; wall < 2 * mesh.dimension; ++wall) {
    const int axis = wall / 2;
    if (!mesh.has_walls(axis)) continue;
    const double at = mesh.place(axis, wall % 2), outwards = wall % 2 == 0 ? -1 : 1;
    const double slack = 1e-15 * (std::abs(mesh.origin[axis]) + mesh.length[axis]);
    const auto is_beyond = [&](double x) { return (x - at) * outwards > slack; };
    const std::vector<double>& positions = spec.rows->position[axis];
    const double count = ranks::sum(static_cast<double>(std::ranges::count_if(positions, is_beyond)));
    if (count == 0) continue;
    const auto first = std::ranges::find_if(positions, is_beyond);
    const std::uint64_t number = ranks::share(spec.count).first + (first - positions.begin()) + 1;
    throw InputError(fmt::format(
        "{}: the species '{}' has {} particle{} beyond the wall {} at {} = {}{}; check the file's units, "
        "domain.length and domain.origin",
        spec.file, spec.name, count, count > 1 ? "s" : "", mesh.geometry().names_of_walls()[wall],
        mesh.geometry().axis_name(axis), at,
        first == positions.end() ? "" : fmt::format(", such as number {} at {}", number, *first)));
  }
}

void require_outside_bodies(const SpeciesSpec& spec, const Scene& scene) {
  const auto* surfaces = scene.find<Surfaces>();
  if (surfaces == nullptr || !surfaces->any(&Surface::is_body)) return;
  const MeshShape& mesh = scene.mesh;
  Solids solids(*surfaces, mesh);
  double count = 0;
  std::string example;
  for (std::size_t row = 0; row < spec.rows->count; ++row) {
    Place place{};
    for (int axis = 0; axis < mesh.dimension; ++axis)
      place[axis] = mesh.place(axis, unit_position(*spec.rows, mesh, axis, row));
    if (const int body = solids.body_at(place); body != Solids::plasma && count++ == 0)
      example = fmt::format(", such as number {} at {}, in '{}'", ranks::share(spec.count).first + row + 1,
                            describe_position({place[0], place[1], place[2], 0}, mesh.geometry()),
                            surfaces->all[body].name);
  }
  if ((count = ranks::sum(count)) > 0)
    throw InputError(fmt::format(
        "{}: the species '{}' has {} particle{} inside a body{}; take {} out of the file, or move the object",
        spec.file, spec.name, count, count > 1 ? "s" : "", example, count > 1 ? "them" : "it"));
}

// From a histogram whose bins have equal volumes, and a few dozen particles each.
double peak_density(const ParticleRows& rows, const MeshShape& mesh, double mean_density) {
  const int level =
      std::clamp(static_cast<int>(std::bit_width(rows.count / 64)) / mesh.dimension, 0, mesh.level);
  std::vector<double> bins(std::size_t{1} << (level * mesh.dimension));
  for (std::size_t row = 0; row < rows.count; ++row) {
    std::size_t bin = 0;
    for (int axis = 0; axis < mesh.dimension; ++axis)
      bin = bin << level |
            static_cast<std::size_t>(mesh.geometry().share_below(axis, unit_position(rows, mesh, axis, row)) *
                                     (1 << level));
    bins[bin] += rows.weight.empty() ? 1 : rows.weight[row];
  }
  const double sum = std::accumulate(bins.begin(), bins.end(), 0.0);
  const double mean = rows.total_weight ? mesh.geometry().mean_density(*rows.total_weight) : mean_density;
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
  require_within_walls(spec, scene.mesh);
  require_outside_bodies(spec, scene);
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
