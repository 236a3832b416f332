// What the coordinates mean: their names, volumes and areas, and the path of a free particle. Each question
// says where it is asked, although the Cartesian answer is the same everywhere. An axis that the domain lacks
// is 1 long, so totals are per unit of it.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "components/geometry/mesh_axis.hpp"

namespace sparsepic {

// Walls are numbered 2 * axis at the low end, and 2 * axis + 1 at the high one.
constexpr int wall_count = 6;
constexpr std::array<const char*, wall_count> wall_names{"x_low",  "x_high", "y_low",
                                                         "y_high", "z_low",  "z_high"};

// A position, in cells, and a velocity along the axes as they lie at that position.
struct Motion {
  std::array<double, 3> position, velocity;
};

struct DomainGeometry {
  int dimension;
  std::array<MeshAxis, 3> axes{};  // those of one grid, or those in whose cells positions are stored

  // As openPMD names the geometry.
  const char* name() const { return "cartesian"; }
  // Of a coordinate, and of a vector's component.
  std::string axis_name(int axis) const { return {"xyz"[axis]}; }
  std::vector<std::string> names_of_walls() const { return {wall_names.begin(), wall_names.end()}; }

  double volume() const { return axes[0].length * axes[1].length * axes[2].length; }
  double total(double mean_density) const { return mean_density * volume(); }
  double mean_density(double total) const { return total / volume(); }
  // The share of the volume that lies below a fraction of the way along an axis, and the inverse. Points or
  // bins that are even in these shares are even in volume.
  double share_below(int /*axis*/, double fraction) const { return fraction; }
  double fraction_holding(int /*axis*/, double share) const { return share; }

  double mean_cell_volume() const { return volume() / (axes[0].end() * axes[1].end() * axes[2].end()); }
  // Of a block as large as a cell. Its centre is in cells.
  double cell_volume(const std::array<double, 3>& /*centre*/) const { return mean_cell_volume(); }
  // Divides each node's load by its volume, which is that of its whole shape, with any part beyond a wall.
  void node_densities(std::span<const double> loads, double factor, std::span<double> densities) const {
    const double per_volume = factor / mean_cell_volume();
    for (std::size_t node = 0; node < loads.size(); ++node) densities[node] = per_volume * loads[node];
  }

  double wall_area(int wall) const { return volume() / axes[wall / 2].length; }
  // Of a small piece of surface, whose size is measured as if the coordinates were Cartesian.
  double area_at(const std::array<double, 3>& /*coordinates*/, double size) const { return size; }

  // After a straight move, which is given along the axes at its start. Nothing is wrapped, and no wall is
  // met.
  Motion displaced(Motion motion, const std::array<double, 3>& move) const {
    for (int axis = 0; axis < dimension; ++axis) motion.position[axis] += move[axis] / axes[axis].width();
    return motion;
  }
  Motion drifted(const Motion& motion, double time) const {
    const auto& [u, v, w] = motion.velocity;
    return displaced(motion, {u * time, v * time, w * time});
  }
};

}  // namespace sparsepic
