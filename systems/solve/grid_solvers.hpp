// Poisson's equation on one grid alone, for sgct and full.
#pragma once

#include <functional>
#include <span>

#include "components/mesh.hpp"

namespace sparsepic {

// An empty `field` is not wanted.
using GridSolver =
    std::function<void(std::span<const double> charge, std::span<double> potential, std::span<double> field)>;

// The 3-, 5- or 7-point Laplacian by FFT, and E by centred differences.
GridSolver make_fd_solver(const Mesh& mesh, const Grid& grid);
// The same equations, factorised once.
GridSolver make_cholesky_solver(const Mesh& mesh, const Grid& grid);
// Exact derivatives, with the splines' smoothing divided out.
GridSolver make_spectral_solver(const Mesh& mesh, const Grid& grid);

}  // namespace sparsepic
