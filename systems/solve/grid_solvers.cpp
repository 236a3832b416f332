#include "systems/solve/grid_solvers.hpp"

#include <cmath>
#include <numbers>

#include "components/buffer.hpp"
#include "systems/shared/bases/wave_transform.hpp"
#include "systems/shared/splines/density.hpp"
#include "systems/shared/splines/field_source.hpp"
#include "systems/solve/differences.hpp"
#include "systems/solve/line_solver.hpp"

namespace sparsepic {
namespace {

using Complex = std::complex<double>;

// Each takes an axis's k h / 2. The Laplacian is the sum of curvature / h^2 over the axes, times the product
// of their smoothing.
struct Symbols {
  std::function<double(double angle)> curvature, smoothing;
};

// The factor that turns charge into potential for each of a grid's waves.
struct Response {
  // With `halved`, the last axis has no negative frequencies.
  Response(const Mesh& mesh, const Grid& grid, const Symbols& symbols, bool halved) {
    std::array<std::vector<double>, 3> curvatures, smoothings;
    for (int axis = 0; axis < 3; ++axis) {
      const double width = cell_width(mesh, grid, axis);
      for (const double angle : wave_angles(AxisImages(grid, mesh.boundary, axis))) {
        if (halved && axis == mesh.dimension - 1 && angle < 0) break;
        curvatures[axis].push_back(symbols.curvature(angle) / (width * width));
        smoothings[axis].push_back(symbols.smoothing(angle));
        wavenumbers[axis].push_back(angle == std::numbers::pi / 2 ? 0 : 2 * angle / width);
      }
      waves[axis] = wavenumbers[axis].size();
    }
    factors.resize(entry_count(waves));
    for_each_entry(waves, [&](std::size_t entry, const Extent& k) {
      const double laplacian = (curvatures[0][k[0]] + curvatures[1][k[1]] + curvatures[2][k[2]]) *
                               smoothings[0][k[0]] * smoothings[1][k[1]] * smoothings[2][k[2]];
      const bool is_background = entry == 0 && !mesh.has_conductor();
      factors[entry] = is_background ? 0 : 1 / (laplacian * mesh.volume() * mesh.permittivity);
    });
  }

  template <class T>
  void apply(T* amplitudes) const {
    parallel_each(factors.size(), 1, [&](std::size_t entry) { amplitudes[entry] *= factors[entry]; });
  }

  Extent waves{};
  std::vector<double> factors;
  std::array<std::vector<double>, 3> wavenumbers;  // zero at the Nyquist frequency, which has no slope
};

// The potential of a periodic grid, as a half spectrum.
class PeriodicSpectrum {
 public:
  PeriodicSpectrum(const Mesh& mesh, const Grid& grid, const Symbols& symbols)
      : response_(mesh, grid, symbols, true),
        forward_(FftwPlan::Kind::forward, grid.levels, mesh.dimension),
        backward_(FftwPlan::Kind::backward, grid.levels, mesh.dimension),
        values_(response_.factors.size()) {}

  void solve(const double* charge) {
    forward_.forward(charge, values_.data());
    response_.apply(values_.data());
  }
  void field(int axis, double* component) {
    if (!slope_) slope_ = Buffer<Complex>(values_.size());
    for_each_entry(response_.waves, [&](std::size_t entry, const Extent& k) {
      const Complex value = values_[entry];
      slope_[entry] = response_.wavenumbers[axis][k[axis]] * Complex(value.imag(), -value.real());
    });
    backward_.backward(slope_.data(), component);
  }
  // Uses the spectrum up.
  void potential(double* values) { backward_.backward(values_.data(), values); }

 private:
  Response response_;
  FftwPlan forward_, backward_;
  Buffer<Complex> values_, slope_;
};

// The same for a grid with walls, in sines and cosines.
class WalledSpectrum {
 public:
  WalledSpectrum(const Mesh& mesh, const Grid& grid, const Symbols& symbols)
      : mesh_(mesh),
        grid_(grid),
        response_(mesh, grid, symbols, false),
        transform_(grid, mesh.boundary, mesh.dimension),
        values_(response_.factors.size()) {}

  void solve(const double* charge) {
    transform_.forward(charge, values_.data());
    response_.apply(values_.data());
  }
  // A slope turns sines into cosines, as if each wall of its axis were of the other kind, and turns Hartley's
  // wave k into -k.
  void field(int axis, double* component) {
    if (!slopes_[axis]) slopes_[axis].emplace(grid_, with_other_walls(axis), mesh_.dimension);
    WaveTransform& slope = *slopes_[axis];
    const AxisImages& own = transform_.folding.axes[axis];
    const auto lag =
        static_cast<std::ptrdiff_t>(lowest_half_waves(slope.folding.axes[axis]) - lowest_half_waves(own));
    const double sign = own.low == Boundary::symmetry ? 1 : -1;
    for_each_entry(slope.waves(), [&](std::size_t entry, Extent k) {
      k[axis] = own.is_periodic() ? (own.free_count - k[axis]) % own.free_count : k[axis] + lag;
      component[entry] = k[axis] >= own.free_count ? 0
                                                   : sign * response_.wavenumbers[axis][k[axis]] *
                                                         values_[entry_at(response_.waves, k)];
    });
    slope.backward(component, component);
  }
  void potential(double* values) { transform_.backward(values_.data(), values); }

 private:
  Boundaries with_other_walls(int axis) const {
    Boundaries boundary = mesh_.boundary;
    for (const int wall : {2 * axis, 2 * axis + 1})
      if (mesh_.has_walls(axis))
        boundary[wall] = boundary[wall] == Boundary::conductor ? Boundary::symmetry : Boundary::conductor;
    return boundary;
  }

  const Mesh& mesh_;
  const Grid& grid_;
  Response response_;
  WaveTransform transform_;
  std::array<std::optional<WaveTransform>, 3> slopes_;
  Buffer<double> values_;
};

template <class Potential>
GridSolver with_differences(const Mesh& mesh, const Grid& grid, const std::shared_ptr<Potential>& solver) {
  return [solver, differences = CentredDifferences(mesh, grid)](
             std::span<const double> charge, std::span<double> potential, std::span<double> field) {
    solver->solve(charge.data());
    solver->potential(potential.data());
    differences(potential, field);
  };
}

template <class Spectrum>
GridSolver spectral_solver(const Mesh& mesh, const Grid& grid) {
  const Symbols symbols{[](double angle) { return 4 * angle * angle; },
                        [&](double angle) { return std::pow(spline_transform(mesh.degree, angle), 2); }};
  return [&mesh, spectrum = std::make_shared<Spectrum>(mesh, grid, symbols)](
             std::span<const double> charge, std::span<double> potential, std::span<double> field) {
    spectrum->solve(charge.data());
    for (int axis = 0; axis < mesh.dimension && !field.empty(); ++axis)
      spectrum->field(axis, &field[axis * potential.size()]);
    spectrum->potential(potential.data());
  };
}

}  // namespace

GridSolver make_fd_solver(const Mesh& mesh, const Grid& grid) {
  const Symbols symbols{[](double angle) { return std::pow(2 * std::sin(angle), 2); },
                        [](double) { return 1.0; }};
  if (mesh.has_conductor()) return with_differences(mesh, grid, std::make_shared<LineSolver>(mesh, grid));
  if (mesh.has_walls())
    return with_differences(mesh, grid, std::make_shared<WalledSpectrum>(mesh, grid, symbols));
  return with_differences(mesh, grid, std::make_shared<PeriodicSpectrum>(mesh, grid, symbols));
}

GridSolver make_spectral_solver(const Mesh& mesh, const Grid& grid) {
  return mesh.has_walls() ? spectral_solver<WalledSpectrum>(mesh, grid)
                          : spectral_solver<PeriodicSpectrum>(mesh, grid);
}

}  // namespace sparsepic
