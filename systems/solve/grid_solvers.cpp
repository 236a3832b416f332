#include "systems/solve/grid_solvers.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "components/buffer.hpp"
#include "engine/api/parallel.hpp"
#include "systems/numerics/density.hpp"
#include "systems/numerics/fftw_plan.hpp"
#include "systems/numerics/nodal_field.hpp"
#include "systems/solve/sparse_solver.hpp"

namespace sparsepic {
namespace {

using Complex = std::complex<double>;

std::size_t neighbour(const Grid& grid, std::size_t node, int axis, int step) {
  const std::size_t mask = ((std::size_t{1} << grid.levels[axis]) - 1) << grid.shift(axis);
  return (node & ~mask) | ((node + (static_cast<std::size_t>(step) << grid.shift(axis))) & mask);
}

void centred_differences(const Mesh& mesh, const Grid& grid, std::span<const double> potential,
                         std::span<double> field) {
  parallel_ranges(potential.size(), mesh.dimension, [&](std::size_t first, std::size_t last) {
    for (int axis = 0; axis < mesh.dimension; ++axis) {
      const double factor = 0.5 / cell_width(mesh, grid, axis);
      double* component = field.data() + axis * potential.size();
      for (std::size_t node = first; node < last; ++node)
        component[node] =
            factor * (potential[neighbour(grid, node, axis, -1)] - potential[neighbour(grid, node, axis, 1)]);
    }
  });
}

// A grid's half spectrum, with the factor that turns charge into potential at each frequency.
class Spectrum {
 public:
  // Each takes an axis's k h / 2, in [-pi/2, pi/2]. The Laplacian is the sum of curvature / h^2 over the
  // axes, times the product of their smoothing.
  using Symbol = std::function<double(double angle)>;

  Spectrum(const Mesh& mesh, const Grid& grid, const Symbol& curvature, const Symbol& smoothing)
      : forward(FftwPlan::Kind::forward, grid.levels, mesh.dimension),
        backward(FftwPlan::Kind::backward, grid.levels, mesh.dimension) {
    std::array<std::vector<double>, 3> curvatures, smoothings;
    for (int axis = 0; axis < 3; ++axis) {
      const int size = 1 << grid.levels[axis];
      const double width = cell_width(mesh, grid, axis);
      for (int k = 0; k < (axis == mesh.dimension - 1 ? size / 2 + 1 : size); ++k) {
        const double angle = std::numbers::pi * (2 * k > size ? k - size : k) / size;
        curvatures[axis].push_back(curvature(angle) / (width * width));
        smoothings[axis].push_back(smoothing(angle));
        wavenumbers[axis].push_back(2 * k == size ? 0 : 2 * angle / width);
      }
    }
    green_ = Buffer<double>(curvatures[0].size() * curvatures[1].size() * curvatures[2].size());
    values = Buffer<Complex>(green_.size());
    for_each([&](std::size_t entry, const std::array<std::size_t, 3>& k) {
      const double laplacian = (curvatures[0][k[0]] + curvatures[1][k[1]] + curvatures[2][k[2]]) *
                               smoothings[0][k[0]] * smoothings[1][k[1]] * smoothings[2][k[2]];
      green_[entry] = entry == 0 ? 0 : 1 / (laplacian * mesh.volume());  // the mean is the background
    });
  }

  void solve(std::span<const double> charge) {
    forward.forward(charge.data(), values.data());
    parallel_each(values.size(), 1, [&](std::size_t entry) { values[entry] *= green_[entry]; });
  }

  template <class Body>
  void for_each(const Body& body) const {
    const std::size_t ny = wavenumbers[1].size(), nz = wavenumbers[2].size();
    parallel_each(wavenumbers[0].size(), static_cast<double>(2 * ny * nz), [&](std::size_t x) {
      for (std::size_t y = 0; y < ny; ++y)
        for (std::size_t z = 0; z < nz; ++z) body((x * ny + y) * nz + z, {x, y, z});
    });
  }

  FftwPlan forward, backward;
  Buffer<Complex> values;
  std::array<std::vector<double>, 3> wavenumbers;  // zero at the Nyquist frequency, which has no slope

 private:
  Buffer<double> green_;
};

}  // namespace

GridSolver make_fd_solver(const Mesh& mesh, const Grid& grid) {
  const auto spectrum = std::make_shared<Spectrum>(
      mesh, grid, [](double angle) { return std::pow(2 * std::sin(angle), 2); }, [](double) { return 1.0; });
  return [&mesh, &grid, spectrum](std::span<const double> charge, std::span<double> potential,
                                  std::span<double> field) {
    spectrum->solve(charge);
    spectrum->backward.backward(spectrum->values.data(), potential.data());
    centred_differences(mesh, grid, potential, field);
  };
}

GridSolver make_spectral_solver(const Mesh& mesh, const Grid& grid) {
  const auto spectrum = std::make_shared<Spectrum>(
      mesh, grid, [](double angle) { return 4 * angle * angle; },
      [&](double angle) { return std::pow(spline_transform(mesh.degree, angle), 2); });
  const auto slope = std::make_shared<Buffer<Complex>>(spectrum->values.size());
  return [&mesh, spectrum, slope](std::span<const double> charge, std::span<double> potential,
                                  std::span<double> field) {
    spectrum->solve(charge);
    for (int axis = 0; axis < mesh.dimension; ++axis) {
      spectrum->for_each([&](std::size_t entry, const std::array<std::size_t, 3>& k) {
        const Complex value = spectrum->values[entry];
        (*slope)[entry] = spectrum->wavenumbers[axis][k[axis]] * Complex(value.imag(), -value.real());
      });
      spectrum->backward.backward(slope->data(), field.data() + axis * potential.size());
    }
    spectrum->backward.backward(spectrum->values.data(), potential.data());
  };
}

GridSolver make_cholesky_solver(const Mesh& mesh, const Grid& grid) {
  // The periodic Laplacian is singular, so the last node is held at zero.
  SparseMatrix laplacian{static_cast<int>(grid.nodes()) - 1, {}};
  for (int node = 0; node < laplacian.size; ++node)
    for (int axis = 0; axis < mesh.dimension; ++axis)
      for (const int step : {-1, 1}) {
        const int other = static_cast<int>(neighbour(grid, node, axis, step));
        if (other == node) continue;
        const double conductance = mesh.cell_volume(grid) / std::pow(cell_width(mesh, grid, axis), 2);
        laplacian.entries.push_back({node, node, conductance});
        if (other < laplacian.size) laplacian.entries.push_back({node, other, -conductance});
      }
  const SparseSolver solve = laplacian.size > 0 ? make_cholesky(laplacian) : [](std::span<double>) {};

  return [&mesh, &grid, solve](std::span<const double> charge, std::span<double> potential,
                               std::span<double> field) {
    const auto remove_mean = [&] {
      const double mean =
          std::accumulate(potential.begin(), potential.end(), 0.0) / static_cast<double>(potential.size());
      for (double& value : potential) value -= mean;
    };
    std::copy(charge.begin(), charge.end(), potential.begin());
    remove_mean();
    solve(potential.first(potential.size() - 1));
    potential.back() = 0;
    remove_mean();
    centred_differences(mesh, grid, potential, field);
  };
}

}  // namespace sparsepic
