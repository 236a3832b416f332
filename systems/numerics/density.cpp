#include "systems/numerics/density.hpp"

#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <utility>

#include "engine/api/parallel.hpp"
#include "systems/numerics/splines.hpp"

namespace sparsepic {
namespace {

using Complex = std::complex<double>;

// The Fourier coefficient of each spline of one axis.
std::vector<Complex> spline_coefficients(int degree, int level, int waves) {
  const std::int64_t size = std::int64_t{1} << level;
  const double angle = std::numbers::pi * waves / static_cast<double>(size);
  const double modulus = spline_transform(degree, angle) / static_cast<double>(size);
  std::vector<Complex> coefficients(size);
  for (std::int64_t j = 0; j < size; ++j) {
    const double turns = static_cast<double>(j * waves % size) / static_cast<double>(size);
    coefficients[j] =
        modulus * std::polar(1.0, -2 * (std::numbers::pi * turns + angle * node_offset(degree)));
  }
  return coefficients;
}

}  // namespace

double spline_transform(int degree, double angle) {
  return angle == 0 ? 1 : std::pow(std::sin(angle) / angle, degree + 1);
}

void Density::update(const Context& context) {
  const Mesh& mesh = context.mesh();
  if (std::exchange(mesh_, &mesh) == nullptr) {
    for (const Grid& grid : mesh.grids) values_.emplace_back(grid.nodes());
    if (mesh.method == Method::hsg) basis_.emplace(mesh);
  }
  parallel_each(mesh.grids.size(), large_cost, [&](std::size_t g) {
    const Grid& grid = mesh.grids[g];
    const std::span<const double> charge = context.read(components::charge, g);
    const std::span<double> values = values_[g].span();
    const double factor = basis_ ? 1 / mesh.volume() : grid.coefficient / mesh.cell_volume(grid);
    for (std::size_t node = 0; node < values.size(); ++node) values[node] = factor * charge[node];
    if (!basis_) return;
    basis_->from_nodal_load(g, values);
    for (std::size_t entry = 0; entry < values.size(); ++entry)
      if (basis_->owner(basis_->index_of(g, entry)) != static_cast<int>(g)) values[entry] = 0;
    basis_->to_nodal_values(g, values);
  });
}

double Density::mode_amplitude(const std::array<int, 3>& waves) const {
  std::array<std::vector<std::vector<Complex>>, 3> by_level;
  for (int axis = 0; axis < 3; ++axis)
    for (int level = 0; level <= (axis < mesh_->dimension ? mesh_->level : 0); ++level)
      by_level[axis].push_back(spline_coefficients(mesh_->degree, level, waves[axis]));

  Complex sum = 0;
  for (std::size_t g = 0; g < values_.size(); ++g) {
    const Levels& levels = mesh_->grids[g].levels;
    const int last = mesh_->dimension - 1;
    const double* value = values_[g].data();
    for (const Complex x : by_level[0][levels[0]])
      for (const Complex middle : last == 2 ? by_level[1][levels[1]] : by_level[2][0]) {
        Complex line = 0;
        for (const Complex fastest : by_level[last][levels[last]]) line += fastest * *value++;
        sum += x * middle * line;
      }
  }
  return (waves == std::array<int, 3>{} ? 1 : 2) * std::abs(sum);
}

SplineSum Density::splines() const {
  SplineSum sum{mesh_->dimension, mesh_->degree};
  for (std::size_t g = 0; g < values_.size(); ++g)
    sum.terms.push_back({mesh_->grids[g].levels, values_[g].data()});
  return sum;
}

std::vector<double> Density::sample_plane(int level) const {
  SplineSum plane = splines();
  plane.dimension = 2;
  std::vector<std::vector<double>> means;
  for (SplineSum::Term& term : plane.terms) {
    const std::size_t depth = std::size_t{1} << std::exchange(term.levels[2], 0);
    std::vector<double>& mean = means.emplace_back(cell_count(term.levels));
    for (std::size_t node = 0; node < mean.size(); ++node)
      mean[node] = std::accumulate(term.values + node * depth, term.values + (node + 1) * depth, 0.0) /
                   static_cast<double>(depth);
    term.values = mean.data();
  }
  return plane.sample(level);
}

}  // namespace sparsepic
