#include "systems/shared/density.hpp"

#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <utility>

#include "engine/parallel.hpp"
#include "systems/shared/splines.hpp"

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

// The weight of the i-th node of a stencil.
double spline_weight(const AxisMatrix& splines, int i, double offset) {
  double weight = 0;
  for (int a = max_degree; a >= 0; --a) weight = weight * offset + splines[i][a];
  return weight;
}

// Adds the spline sum along the slower axis, at each of `points`, to out[point][inner].
void add_samples(int degree, const std::vector<double>& in, std::size_t nodes, std::size_t points,
                 double* out) {
  const AxisMatrix splines = spline_matrix(degree);
  const std::size_t inner = in.size() / nodes;
  for (std::size_t point = 0; point < points; ++point) {
    const std::size_t cell = point * nodes / points;
    const double offset = static_cast<double>(point * nodes % points) / static_cast<double>(points);
    for (int i = 0; i <= degree; ++i) {
      const double weight = spline_weight(splines, i, offset);
      const double* row = in.data() + ((cell + i - nodes_behind(degree)) & (nodes - 1)) * inner;
      for (std::size_t k = 0; k < inner; ++k) out[point * inner + k] += weight * row[k];
    }
  }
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

double Density::value_at(const std::array<double, 3>& place) const {
  const int degree = mesh_->degree;
  const AxisMatrix splines = spline_matrix(degree);
  double sum = 0;
  for (int g = 0; g < mesh_->grid_count(); ++g)
    for (int corner = 0; corner < mesh_->monomials(); ++corner) {
      const Grid& grid = mesh_->grids[g];
      double weight = 1;
      std::size_t node = 0;
      for (int axis = 0, rest = corner; axis < mesh_->dimension; ++axis, rest /= degree + 1) {
        const int size = 1 << grid.levels[axis], i = rest % (degree + 1);
        const int cell = static_cast<int>(place[axis] * size);
        weight *= spline_weight(splines, i, place[axis] * size - cell);
        node |= static_cast<std::size_t>((cell + i - nodes_behind(degree)) & (size - 1)) << grid.shift(axis);
      }
      sum += weight * values_[g][node];
    }
  return sum;
}

std::vector<double> Density::sample_plane(int level) const {
  const std::size_t side = std::size_t{1} << level;
  std::vector<double> plane(side * side);
  for (std::size_t g = 0; g < values_.size(); ++g) {
    const Levels& levels = mesh_->grids[g].levels;
    const std::size_t nx = std::size_t{1} << levels[0], ny = std::size_t{1} << levels[1],
                      nz = std::size_t{1} << levels[2];
    std::vector<double> by_y(ny * nx), sampled_y(side * nx), by_x(nx * side);
    for (std::size_t x = 0; x < nx; ++x)
      for (std::size_t y = 0; y < ny; ++y) {
        const double* column = values_[g].data() + (x * ny + y) * nz;
        by_y[y * nx + x] = std::accumulate(column, column + nz, 0.0) / static_cast<double>(nz);
      }
    add_samples(mesh_->degree, by_y, ny, side, sampled_y.data());
    for (std::size_t x = 0; x < nx; ++x)
      for (std::size_t y = 0; y < side; ++y) by_x[x * side + y] = sampled_y[y * nx + x];
    add_samples(mesh_->degree, by_x, nx, side, plane.data());
  }
  return plane;
}

}  // namespace sparsepic
