#include <algorithm>
#include <cmath>

#include "engine/api/errors.hpp"
#include "systems/shared/capabilities/capabilities.hpp"
#include "systems/shared/splines/field_source.hpp"
#include "systems/solve/capacitance/capacitance.hpp"
#include "systems/solve/device/device_field.hpp"
#include "systems/solve/galerkin.hpp"
#include "systems/solve/grid_solvers.hpp"
#include "systems/solve/vacuum/vacuum.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

void install_per_grid(Setup& setup, GridSolver (*make_solver)(const Mesh&, const Grid&),
                      const std::function<double(const Grid&)>& bytes_per_node) {
  using namespace components;
  for (int g = 0; g < setup.mesh.grid_count(); ++g) {
    const Grid& grid = setup.mesh.grids[g];
    setup.reserve(bytes_per_node(grid) * static_cast<double>(grid.nodes()));
    Access access = Access().reads(charge, g).writes(potential, g);
    if (!uses_slope(setup.mesh)) access.writes(field, g);
    setup.add_task(setup.mesh.label(grid.levels), access,
                   [g, make_solver, solve = GridSolver()](const Context& context) mutable {
                     if (!solve) solve = make_solver(context.mesh(), context.mesh().grids[g]);
                     solve(context.read(charge, g), context.write(potential, g),
                           uses_slope(context.mesh()) ? std::span<double>() : context.write(field, g));
                   });
  }
}

// A rough law for the fill-in: it follows the two shortest sides.
double cholesky_bytes_per_node(const Grid& grid) {
  Levels sides = grid.levels;
  std::sort(sides.begin(), sides.end());
  return 300 + 100.0 * sides[1] * std::exp2(sides[0]) / (1 + sides[0] / 2.0);
}

double read_tolerance(const Value& given) {
  const double tolerance = given.real(Range::positive);
  if (tolerance >= 1) given.reject("must be below 1");
  return tolerance;
}
int read_max_iterations(const Value& given) { return static_cast<int>(given.integer(1, 1'000'000)); }

DeviceSolve by_factors(const Setup& setup) {
  return {factorise_network, cholesky_bytes_per_node(setup.mesh.grids[0])};
}

// A line has no transform to gain from, and its factors no fill-in.
DeviceSolve by_transforms(const Setup& setup) {
  IterationLimits limits;
  if (const auto given = setup.options.find("tolerance")) limits.tolerance = read_tolerance(*given);
  if (const auto given = setup.options.find("max_iterations"))
    limits.max_iterations = read_max_iterations(*given);
  if (setup.mesh.dimension == 1) return by_factors(setup);
  return {[limits, isa = setup.isa](const Network& network) {
            return make_capacitance_solver(network, limits, isa);
          },
          160};
}

[[noreturn]] void refuse_device(const std::string& solver) {
  throw InputError("solve = \"" + solver +
                   "\" does not work with objects, floating conductors or circuits; use \"fd\", with "
                   "mesh.method = \"sgct\" or \"full\"");
}

void install_fd(Setup& setup) {
  if (is_device(setup.scene)) return install_device_field(setup, by_transforms(setup));
  install_per_grid(setup, make_fd_solver, [&](const Grid&) { return setup.mesh.has_walls() ? 24.0 : 12.0; });
  install_vacuum(setup, false);
}

void install_spectral(Setup& setup) {
  if (is_device(setup.scene)) refuse_device("spectral");
  install_per_grid(setup, make_spectral_solver,
                   [&](const Grid&) { return setup.mesh.has_walls() ? 48.0 : 20.0; });
  install_vacuum(setup, true);
}

void install_cholesky(Setup& setup) {
  if (is_device(setup.scene)) return install_device_field(setup, by_factors(setup));
  if (setup.mesh.method == Method::hsg) return install_galerkin(setup, make_cholesky);
  install_per_grid(setup, make_cholesky_solver, cholesky_bytes_per_node);
  install_vacuum(setup, false);
}

void install_none(Setup& setup) {
  if (is_device(setup.scene)) {
    DeviceSolve without_particles = by_transforms(setup);
    without_particles.has_space_charge = false;
    return install_device_field(setup, without_particles);
  }
  const bool has_nodal_field = !uses_slope(setup.mesh);
  for (int g = 0; g < setup.mesh.grid_count(); ++g) {
    // It waits for the charge all the same, and so belongs to the step that the particles have reached.
    Access access = Access().reads(components::charge, g).writes(components::potential, g);
    if (has_nodal_field) access.writes(components::field, g);
    setup.add_task(setup.mesh.label(setup.mesh.grids[g].levels), access, [=](const Context& context) {
      std::ranges::fill(context.write(components::potential, g), 0.0);
      if (has_nodal_field) std::ranges::fill(context.write(components::field, g), 0.0);
    });
  }
  install_vacuum(setup, setup.mesh.method == Method::hsg);
}

void install_cg(Setup& setup) {
  const double tolerance = read_tolerance(setup.options.get("tolerance", "1e-12"));
  const int max_iterations = read_max_iterations(setup.options.get("max_iterations", "500"));
  if (is_device(setup.scene)) refuse_device("cg");
  install_galerkin(setup, [=](const SparseMatrix& matrix) {
    return make_conjugate_gradients(matrix, tolerance, max_iterations);
  });
}

}  // namespace

void register_solve(Registry& registry) {
  const std::vector<Method> per_grid{Method::sgct, Method::full};
  const auto serving_surfaces = [](SystemInfo system) {
    system.capabilities = {capability::surfaces};
    return system;
  };
  registry.add(
      serving_surfaces({"solve", "fd", "finite differences on each grid, by FFT", install_fd, per_grid}));
  registry.add({"solve", "spectral", "exact derivatives on each grid, with the shapes divided out",
                install_spectral, per_grid});
  registry.add({"solve", "cg", "the Galerkin system, by conjugate gradients", install_cg, {Method::hsg}});
  registry.add(serving_surfaces(
      {"solve", "cholesky", "the equations of fd or cg, factorised once", install_cholesky}));
  registry.add(serving_surfaces({"solve", "none",
                                 "no space charge, for swarms and test particles; the walls' field stays",
                                 install_none}));
}

}  // namespace sparsepic
