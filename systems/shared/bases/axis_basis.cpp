#include "systems/shared/bases/axis_basis.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "systems/shared/bases/wave_transform.hpp"
#include "systems/shared/splines/splines.hpp"

namespace sparsepic {
namespace {

// The sum over whole r of sinc(angle + r pi)^(2 degree + 2): the squared norm of a wave of splines.
double wave_mass(int degree, double angle) {
  // The B-spline of degree 2 degree + 1, at whole distances from its centre.
  constexpr double overlaps[max_degree + 1][max_degree + 1] = {
      {1},
      {4. / 6, 1. / 6},
      {66. / 120, 26. / 120, 1. / 120},
      {2416. / 5040, 1191. / 5040, 120. / 5040, 1. / 5040}};
  double mass = overlaps[degree][0];
  for (int j = 1; j <= degree; ++j) mass += 2 * overlaps[degree][j] * std::cos(2 * j * angle);
  return mass;
}

// (a, b) becomes (aa a + ab b, ba a + bb b), for `count` neighbouring pairs.
void mix(double* a, double* b, std::size_t count, double aa, double ab, double ba, double bb) {
  for (std::size_t i = 0; i < count; ++i) {
    const double first = aa * a[i] + ab * b[i];
    b[i] = ba * a[i] + bb * b[i];
    a[i] = first;
  }
}

int coarsest_in_use(const Mesh& mesh, int axis) {
  int coarsest = mesh.level;
  for (const Grid& grid : mesh.grids) coarsest = std::min(coarsest, grid.levels[axis]);
  return coarsest;
}

}  // namespace

AxisBasis::AxisBasis(const Mesh& mesh, const Boundaries& boundary, int axis)
    : AxisBasis(mesh, boundary, axis, coarsest_in_use(mesh, axis)) {}

AxisBasis::AxisBasis(const MeshShape& mesh, const Boundaries& boundary, int axis, int coarsest)
    : periodic_(!mesh.has_walls(axis)), coarsest_(coarsest), levels_(mesh.finest_levels()[axis] + 1) {
  Grid grid{.degree = mesh.degree};
  grid.walled[axis] = !periodic_;
  for (int level = coarsest_; level < std::ssize(levels_); ++level) {
    grid.levels[axis] = level;
    add_level(level, AxisImages(grid, boundary, axis), mesh.degree);
  }
}

void AxisBasis::add_level(int level, const AxisImages& images, int degree) {
  Level& table = levels_[level];
  const auto cells = static_cast<double>(images.cells);
  const std::size_t coarse_count = size(), count = images.free_count;
  const std::vector<double> angles = wave_angles(images);
  // Between walls, the partners have cells half wavelengths between them, and one is a mirror image.
  const auto pair_sum = static_cast<std::size_t>(std::max(cells - 2 * lowest_half_waves(images), 0.0));
  const double parity = periodic_ || (degree % 2 == 0) == (images.low == Boundary::conductor) ? 1 : -1;
  level_of_.resize(count, level);
  table.partner.assign(count, unpaired);
  for (std::size_t k = 0; k < count; ++k) {
    const double angle = periodic_ ? std::numbers::pi * static_cast<double>(k) / cells : angles[k];
    const double mass = wave_mass(degree, angle);
    // Waves are phased about the splines' centres, which makes every coupling real.
    const double phase = periodic_ ? 2 * angle * node_offset(degree) : 0;
    table.mass.push_back(mass);
    table.own.push_back(std::cos(phase) / std::sqrt(mass));
    table.mirrored.push_back(std::sin(phase) / std::sqrt(mass));
    table.eigenvalue.push_back(std::pow(2 * cells * std::sin(angle), 2) * wave_mass(degree - 1, angle) /
                               mass);
    if (k >= coarse_count) continue;
    const double coarse_mass = wave_mass(degree, 2 * angle);
    table.cosine.push_back(std::pow(std::cos(angle), degree + 1) * std::sqrt(mass / coarse_mass));
    table.sine.push_back(parity * std::pow(std::sin(angle), degree + 1) *
                         std::sqrt(wave_mass(degree, angle + std::numbers::pi / 2) / coarse_mass));
    const std::size_t partner = periodic_ ? k + coarse_count : pair_sum - k;
    if (partner == k || partner >= count) continue;
    table.partner[k] = partner;
    table.partner[partner] = k;
  }
}

void AxisBasis::transform(int level, std::size_t stride, std::span<double> values, bool transpose) const {
  const std::size_t count = levels_[level].own.size();
  for (double* line = values.data(); line != values.data() + values.size(); line += count * stride) {
    const auto make_waves = [&] {  // symmetric, so its own transpose
      const Level& table = levels_[level];
      if (periodic_) {
        for (std::size_t k = 0; k <= count / 2; ++k) {
          const std::size_t mirror = (count - k) & (count - 1);
          mix(line + k * stride, line + mirror * stride, stride, table.own[k], table.mirrored[k],
              table.mirrored[mirror], table.own[mirror]);
        }
      } else {
        for (std::size_t k = 0; k < count; ++k)
          for (std::size_t i = 0; i < stride; ++i) line[k * stride + i] *= table.own[k];
      }
    };
    if (transpose) {
      join_waves(level, stride, line);
      make_waves();
    } else {
      make_waves();
      split_waves(level, stride, line);
    }
  }
}

void AxisBasis::rotate(const Level& table, double sign, std::size_t stride, double* line) {
  for (std::size_t k = 0; k < table.cosine.size(); ++k)
    if (table.partner[k] != unpaired)
      mix(line + k * stride, line + table.partner[k] * stride, stride, table.cosine[k], sign * table.sine[k],
          -sign * table.sine[k], table.cosine[k]);
}

void AxisBasis::split_waves(int level, std::size_t stride, double* line) const {
  for (int finer = level; finer > coarsest_; --finer) rotate(levels_[finer], 1, stride, line);
}

void AxisBasis::join_waves(int level, std::size_t stride, double* line) const {
  for (int finer = coarsest_ + 1; finer <= level; ++finer) rotate(levels_[finer], -1, stride, line);
}

void AxisBasis::smooth(int level, std::size_t stride, std::span<double> values) const {
  const std::vector<double>& mass = levels_[level].mass;
  for (double* line = values.data(); line != values.data() + values.size(); line += mass.size() * stride) {
    join_waves(level, stride, line);
    for (std::size_t k = 0; k < mass.size(); ++k)
      for (std::size_t i = 0; i < stride; ++i) line[k * stride + i] *= mass[k];
    split_waves(level, stride, line);
  }
}

double AxisBasis::smoothing_trace(int level) const {
  return std::accumulate(levels_[level].mass.begin(), levels_[level].mass.end(), 0.0);
}

// The finer smoothing, seen from a coarser level, still only scales each of that level's waves.
double AxisBasis::smoothing_trace(int level, int other) const {
  const int coarse = std::min(level, other), fine = std::max(level, other);
  std::vector<double> left = levels_[fine].mass;
  for (int finer = fine; finer > coarse; --finer) {
    const Level& table = levels_[finer];
    for (std::size_t k = 0; k < table.cosine.size(); ++k)
      if (table.partner[k] != unpaired)
        left[k] = table.cosine[k] * table.cosine[k] * left[k] +
                  table.sine[k] * table.sine[k] * left[table.partner[k]];
  }
  return std::inner_product(levels_[coarse].mass.begin(), levels_[coarse].mass.end(), left.begin(), 0.0);
}

std::vector<AxisBasis::Coupling> AxisBasis::couplings(std::size_t i) const {
  const Level& table = levels_[level_of(i)];
  std::size_t k = table.partner[i];
  if (k == unpaired) return {{i, table.eigenvalue[i]}};

  const double c = table.cosine[k], s = table.sine[k], low = table.eigenvalue[k], high = table.eigenvalue[i];
  std::vector<Coupling> found{{i, s * s * low + c * c * high}};
  // A wavelet meets one wave of the level below, which splits into a wavelet and a wave, and so on down.
  double with_wave = c * s * (high - low);
  for (int coarse = level_of(i) - 1; coarse > coarsest_ && with_wave != 0; --coarse) {
    const Level& split = levels_[coarse];
    const bool upper = k >= split.cosine.size();
    const std::size_t partner = split.partner[k];
    if (partner == unpaired) {  // it is a wavelet already, or a wave of the next level too
      if (upper) break;
      continue;
    }
    const std::size_t wavelet = std::max(k, partner);
    k = std::min(k, partner);
    const double with_wavelet = with_wave * (upper ? split.cosine[k] : -split.sine[k]);
    if (with_wavelet != 0) found.push_back({wavelet, with_wavelet});
    with_wave *= upper ? split.sine[k] : split.cosine[k];
  }
  if (with_wave != 0) found.push_back({k, with_wave});
  return found;
}

}  // namespace sparsepic
