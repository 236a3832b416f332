// What the coordinates mean. Whatever needs a volume, an area, the name of a direction or the path of a free
// particle asks here, and never multiplies lengths itself. An axis that the domain lacks is 1 long, so totals
// are per unit of it.
#pragma once

#include <array>
#include <span>
#include <string>

#include "components/mesh_axis.hpp"

namespace sparsepic {

struct DomainGeometry {
  int dimension;
  std::array<MeshAxis, 3> axes;  // those of one grid, or those in whose cells positions are stored

  // As openPMD names the geometry.
  const char* name() const { return "cartesian"; }
  // Of a coordinate, and of a vector's component.
  std::string axis_name(int axis) const { return {"xyz"[axis]}; }

  double volume() const { return axes[0].length * axes[1].length * axes[2].length; }
  double total(double mean_density) const { return mean_density * volume(); }
  double mean_density(double total) const { return total / volume(); }
  double wall_area(int wall) const { return volume() / axes[wall / 2].length; }
  double cell_volume() const { return volume() / (axes[0].end() * axes[1].end() * axes[2].end()); }
  // Divides each node's load by its volume, which is that of its whole shape, with any part beyond a wall.
  void node_densities(std::span<const double> loads, double factor, std::span<double> densities) const {
    const double per_volume = factor / cell_volume();
    for (std::size_t node = 0; node < loads.size(); ++node) densities[node] = per_volume * loads[node];
  }

  // Where a free particle is after this time, before it is wrapped or meets a wall.
  std::array<double, 3> drifted(std::array<double, 3> position, const std::array<double, 3>& velocity,
                                double time) const {
    for (int axis = 0; axis < dimension; ++axis) position[axis] += velocity[axis] * time / axes[axis].width();
    return position;
  }
};

}  // namespace sparsepic
