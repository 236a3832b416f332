#include "systems/numerics/galerkin_basis.hpp"

#include <bit>
#include <cmath>
#include <numbers>

#include "systems/numerics/splines.hpp"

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

int level_of(std::size_t index) { return static_cast<int>(std::bit_width(index)); }

// (a, b) becomes (aa a + ab b, ba a + bb b), for `count` neighbouring pairs.
void mix(double* a, double* b, std::size_t count, double aa, double ab, double ba, double bb) {
  for (std::size_t i = 0; i < count; ++i) {
    const double first = aa * a[i] + ab * b[i];
    b[i] = ba * a[i] + bb * b[i];
    a[i] = first;
  }
}

}  // namespace

GalerkinBasis::GalerkinBasis(const Mesh& mesh) : mesh_(mesh), levels_(mesh.level + 1) {
  const int degree = mesh.degree;
  for (int level = mesh.min_level; level <= mesh.level; ++level) {
    Level& table = levels_[level];
    const int size = 1 << level;
    for (int k = 0; k < size; ++k) {
      const double angle = std::numbers::pi * k / size;
      const double mass = wave_mass(degree, angle);
      // Waves are phased about the splines' centres, which makes every coupling real.
      const double phase = 2 * angle * node_offset(degree);
      table.own.push_back(std::cos(phase) / std::sqrt(mass));
      table.mirrored.push_back(std::sin(phase) / std::sqrt(mass));
      table.eigenvalue.push_back(std::pow(2 * size * std::sin(angle), 2) * wave_mass(degree - 1, angle) /
                                 mass);
      if (k >= size / 2) continue;
      const double coarse_mass = wave_mass(degree, 2 * angle);
      table.cosine.push_back(std::pow(std::cos(angle), degree + 1) * std::sqrt(mass / coarse_mass));
      table.sine.push_back(std::pow(std::sin(angle), degree + 1) *
                           std::sqrt(wave_mass(degree, angle + std::numbers::pi / 2) / coarse_mass));
    }
  }

  const int side = mesh.level + 1;
  owners_.assign(side * side * side, -1);
  for (int g = mesh.grid_count() - 1; g >= 0; --g)
    for (int at = 0; at < side * side * side; ++at)
      if (refines(mesh.grids[g].levels, {at / side / side, at / side % side, at % side})) owners_[at] = g;
  for (const Grid& grid : mesh.grids)
    plans_.emplace_back(FftwPlan::Kind::hartley, grid.levels, mesh.dimension);
}

void GalerkinBasis::transform_axis(const Grid& grid, int axis, std::span<double> values,
                                   bool transpose) const {
  const int top = grid.levels[axis];
  const std::size_t size = std::size_t{1} << top;
  const std::size_t inner = std::size_t{1} << grid.shift(axis);
  for (double* line = values.data(); line != values.data() + values.size(); line += size * inner) {
    const auto make_waves = [&] {  // symmetric, so its own transpose
      const Level& table = levels_[top];
      for (std::size_t k = 0; k <= size / 2; ++k) {
        const std::size_t mirror = (size - k) & (size - 1);
        mix(line + k * inner, line + mirror * inner, inner, table.own[k], table.mirrored[k],
            table.mirrored[mirror], table.own[mirror]);
      }
    };
    const auto rotate = [&](int level, double sign) {
      const Level& table = levels_[level];
      const std::size_t half = table.cosine.size();
      for (std::size_t k = 0; k < half; ++k)
        mix(line + k * inner, line + (k + half) * inner, inner, table.cosine[k], sign * table.sine[k],
            -sign * table.sine[k], table.cosine[k]);
    };
    if (transpose) {
      for (int level = mesh_.min_level + 1; level <= top; ++level) rotate(level, -1);
      make_waves();
    } else {
      make_waves();
      for (int level = top; level > mesh_.min_level; --level) rotate(level, 1);
    }
  }
}

void GalerkinBasis::from_nodal_load(int grid, std::span<double> values) const {
  plans_[grid].hartley(values.data());
  for (int axis = 0; axis < mesh_.dimension; ++axis) transform_axis(mesh_.grids[grid], axis, values, false);
}

void GalerkinBasis::to_nodal_values(int grid, std::span<double> values) const {
  for (int axis = 0; axis < mesh_.dimension; ++axis) transform_axis(mesh_.grids[grid], axis, values, true);
  plans_[grid].hartley(values.data());
}

GalerkinBasis::Index GalerkinBasis::index_of(int grid, std::size_t entry) const {
  const Grid& own = mesh_.grids[grid];
  Index index;
  for (int axis = 0; axis < 3; ++axis)
    index[axis] = entry >> own.shift(axis) & ((std::size_t{1} << own.levels[axis]) - 1);
  return index;
}

int GalerkinBasis::owner(const Index& index) const {
  const int side = mesh_.level + 1;
  return owners_[(level_of(index[0]) * side + level_of(index[1])) * side + level_of(index[2])];
}

std::vector<GalerkinBasis::Coupling> GalerkinBasis::couplings(std::size_t i) const {
  const int level = level_of(i);
  if (level <= mesh_.min_level) return {{i, levels_[mesh_.min_level].eigenvalue[i]}};

  const Level& table = levels_[level];
  std::size_t k = i - table.cosine.size();
  const double c = table.cosine[k], s = table.sine[k], low = table.eigenvalue[k], high = table.eigenvalue[i];
  std::vector<Coupling> found{{i, s * s * low + c * c * high}};
  // A wavelet meets one wave of the level below, which splits into a wavelet and a wave, and so on down.
  double with_wave = c * s * (high - low);
  for (int coarse = level - 1; coarse > mesh_.min_level && with_wave != 0; --coarse) {
    const Level& split = levels_[coarse];
    const std::size_t half = split.cosine.size();
    const bool upper = k >= half;
    k &= half - 1;
    const double with_wavelet = with_wave * (upper ? split.cosine[k] : -split.sine[k]);
    if (with_wavelet != 0) found.push_back({k + half, with_wavelet});
    with_wave *= upper ? split.sine[k] : split.cosine[k];
  }
  if (with_wave != 0) found.push_back({k, with_wave});
  return found;
}

}  // namespace sparsepic
