// Poisson's equation in an empty box, made for charges and potentials at a few chosen nodes, the *points*.
//
// The box is cut into planes along one axis. Within a plane the solver works in waves, and from plane to
// plane it eliminates. All the nodes go into waves by FFT. The points go by plain sums instead, which for a
// surface cost far less: first along each line of a plane that has points, and then across those lines.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "components/buffer.hpp"
#include "systems/solve/capacitance/axis_waves.hpp"
#include "systems/solve/capacitance/kernel.hpp"
#include "systems/solve/device/lattice.hpp"

namespace sparsepic {

// Without a conducting wall, the charges must add up to zero, and the potential has any constant added.
class BoxSolver {
 public:
  BoxSolver(const Lattice& lattice, const Boundaries& boundary, std::span<const int> points,
            const BoxKernels& kernels);

  // Gives the potential at the points of a charge on all nodes, which it keeps.
  void begin(const double* charge, double* at_points);
  // The same of charges at the points alone.
  void respond(const double* on_points, double* at_points);
  // The potential on all free nodes of what `begin` was given, and these charges.
  void finish(const double* on_points, double* potential);

 private:
  // The three axes, by their job.
  enum Role { planes, across, along };
  struct Line {
    std::size_t first_point, points;
  };
  struct Plane {
    std::size_t first_line = 0, lines = 0;
    std::vector<double> waves;  // across the lines, at each of them in turn
  };

  void arrange_points(std::span<const int> points);
  void factorise();
  void spread(const double* on_points, double* table);
  void eliminate(double* table) const;
  void sample(const double* table, double* at_points);
  void list_line_starts();
  void transform_across(const LineTransform& transform, double* table) const;

  const Lattice& lattice_;
  BoxKernels kernels_;
  std::array<int, 3> axis_of_;                     // by role
  std::vector<AxisWaves> waves_;                   // by role
  std::size_t width_, plane_size_;                 // of the tables, with padding
  std::vector<LineTransform> forward_, backward_;  // across and along

  std::vector<std::pair<std::size_t, std::size_t>>
      line_starts_;  // of every line, in the grid and in the tables

  Buffer<double> waves_along_;  // by node along a line
  std::vector<Plane> planes_;
  std::vector<Line> lines_;
  Buffer<double> line_sums_;                // of the waves along each
  std::vector<std::size_t> point_order_;    // by plane, line and node: each one's place among those given
  std::vector<const double*> point_waves_;  // in that order
  std::vector<double> point_charges_;       // likewise

  Buffer<double> inverse_pivots_, round_period_;
  Buffer<double> of_nodes_, of_points_;  // the amplitudes of their potentials
};

}  // namespace sparsepic
