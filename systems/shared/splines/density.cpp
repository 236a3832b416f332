#include "systems/shared/splines/density.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

#include "engine/api/parallel.hpp"
#include "systems/shared/splines/splines.hpp"

namespace sparsepic {
namespace {

using Complex = std::complex<double>;

// The integrals of xi^a exp(-i theta xi) from 0 to 1.
std::array<Complex, max_degree + 1> monomial_transforms(double theta) {
  const Complex rate(0, -theta);
  std::array<Complex, max_degree + 1> integrals{};
  for (int a = 0; a <= max_degree; ++a) {
    if (std::abs(theta) > 2) {  // by parts, which would cancel for a long wave
      integrals[a] = (std::exp(rate) - (a == 0 ? 1.0 : static_cast<double>(a) * integrals[a - 1])) / rate;
      continue;
    }
    Complex term = 1;
    for (int n = 1; n < 30; term *= rate / static_cast<double>(n++))
      integrals[a] += term / static_cast<double>(a + n);
  }
  return integrals;
}

// The Fourier coefficient of each spline of one axis, as far as it lies between the walls.
std::vector<Complex> cut_spline_coefficients(int degree, const NodeLine& line, int waves) {
  const auto cells = static_cast<double>(line.cells);
  const double theta = 2 * std::numbers::pi * waves / cells;
  const AxisMatrix splines = spline_matrix(degree);
  const std::array<Complex, max_degree + 1> integrals = monomial_transforms(theta);
  std::vector<Complex> coefficients(line.nodes);
  for (std::size_t cell = 0; cell < line.cells; ++cell) {
    const Complex phase = std::polar(1 / cells, -theta * static_cast<double>(cell));
    for (int i = 0; i <= degree; ++i)
      for (int a = 0; a <= degree; ++a)
        coefficients[line.node(cell, i)] += phase * splines[i][a] * integrals[a];
  }
  return coefficients;
}

// The same on a periodic axis.
std::vector<Complex> spline_coefficients(int degree, const NodeLine& line, int waves) {
  const auto size = static_cast<std::int64_t>(line.cells);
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
  update(context.mesh(), [&](int g) { return context.read(components::charge, g); });
}

void Density::update(const Mesh& mesh, const std::function<std::span<const double>(int grid)>& load_of) {
  if (std::exchange(mesh_, &mesh) == nullptr) {
    const Boundaries planes = as_symmetry_planes(mesh.boundary);
    if (mesh.method == Method::hsg) basis_.emplace(mesh, planes);
    for (const Grid& grid : mesh.grids) {
      values_.emplace_back(grid.nodes());
      if (!basis_ && mesh.has_walls()) foldings_.emplace_back(grid, planes);
    }
  }
  parallel_each(mesh.grids.size(), large_cost, [&](int g) {
    const Grid& grid = mesh.grids[g];
    // The functions of hsg's basis are orthonormal over the whole domain, which is the one cell of level 0.
    mesh.geometry(basis_ ? Levels{} : grid.levels)
        .node_densities(load_of(g), basis_ ? 1 : grid.coefficient, values_[g].span());
    if (basis_) project(g);
    if (!foldings_.empty()) add_images(g);
  });
}

void Density::project(int grid) {
  const std::span<double> values = values_[grid].span();
  basis_->from_nodal_load(grid, values);
  for_each_entry(basis_->functions(grid), [&](std::size_t entry, const Extent& index) {
    if (basis_->owner(index) != grid) values[entry] = 0;
  });
  basis_->to_nodal_values(grid, values);
}

void Density::add_images(int grid) {
  const Folding& folding = foldings_[grid];
  std::vector<double> folded(entry_count(folding.free));
  folding.fold(values_[grid].data(), folded.data());
  for_each_entry(folding.free,
                 [&](std::size_t entry, const Extent& node) { folded[entry] /= folding.share(node); });
  folding.unfold(folded.data(), values_[grid].data());
}

double Density::mode_amplitude(const std::array<int, 3>& waves) const {
  std::array<std::vector<std::vector<Complex>>, 3> by_level;
  for (int axis = 0; axis < 3; ++axis)
    for (Grid grid = mesh_->grids[0]; std::ssize(by_level[axis]) <= mesh_->finest_levels()[axis];) {
      grid.levels[axis] = static_cast<int>(by_level[axis].size());
      by_level[axis].push_back((grid.walled[axis] ? cut_spline_coefficients : spline_coefficients)(
          grid.degree, grid.line(axis), waves[axis]));
    }

  Complex sum = 0;
  for (std::size_t g = 0; g < values_.size(); ++g) {
    const Levels& levels = mesh_->grids[g].levels;
    const int last = mesh_->dimension == 3 ? 2 : 1;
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
  SplineSum sum = SplineSum::on(*mesh_);
  for (std::size_t g = 0; g < values_.size(); ++g)
    sum.terms.push_back({mesh_->grids[g].levels, values_[g].data()});
  return sum;
}

}  // namespace sparsepic
