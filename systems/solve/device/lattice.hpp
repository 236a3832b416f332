// The nodes of one grid as points in space, with the distances, faces and volumes between them. The equations
// beside objects take their whole metric from here.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "systems/shared/splines/extent.hpp"
#include "systems/shared/surfaces/solids.hpp"

namespace sparsepic {

// A node's index along each axis. It may lie past the grid's ends.
using NodeIndex = std::array<int, 3>;

// From a node to its neighbour. It is numbered as the side of the box that it points to.
using Heading = BoxSide;

// Where one grid's nodes lie. Those past a wall are in the grid's arrays, but are not `inside`.
class Lattice {
 public:
  Lattice(const MeshShape& shape, const Grid& own_grid)
      : mesh(shape), grid(own_grid), extent(extent_of(grid)) {
    for (int axis = 0; axis < 3; ++axis) {
      axes[axis] = mesh.along(axis, grid.levels[axis]);
      first[axis] = axes[axis].walled ? grid.degree / 2 : 0;
      last[axis] = static_cast<int>(extent[axis]) - 1 - first[axis];
    }
  }

  const MeshShape& mesh;
  const Grid grid;
  const Extent extent;
  std::array<MeshAxis, 3> axes{};
  NodeIndex first{}, last{};  // of the nodes inside

  int size() const { return static_cast<int>(entry_count(extent)); }
  int headings() const { return 2 * mesh.dimension; }
  bool has_nodes_on_walls() const { return grid.degree % 2 == 1; }

  int node(const NodeIndex& at) const {
    return static_cast<int>((at[0] * extent[1] + at[1]) * extent[2] + at[2]);
  }
  NodeIndex index(int node) const {
    const Extent at = index_at(extent, node);
    return {static_cast<int>(at[0]), static_cast<int>(at[1]), static_cast<int>(at[2])};
  }
  NodeIndex stepped(NodeIndex at, const Heading& heading, int steps = 1) const {
    int& own = at[heading.axis];
    own += heading.is_high ? steps : -steps;
    if (!axes[heading.axis].walled) own = static_cast<int>(axes[heading.axis].cycled(own));
    return at;
  }
  bool is_inside(const NodeIndex& at, int axis) const {
    return at[axis] >= first[axis] && at[axis] <= last[axis];
  }
  bool is_inside(const NodeIndex& at) const {
    return is_inside(at, 0) && is_inside(at, 1) && is_inside(at, 2);
  }
  NodeIndex nearest_inside(NodeIndex at) const {
    for (int axis = 0; axis < 3; ++axis) at[axis] = std::clamp(at[axis], first[axis], last[axis]);
    return at;
  }
  bool is_stored(const NodeIndex& at) const {
    const auto fits = [&](int axis) { return at[axis] >= 0 && at[axis] < static_cast<int>(extent[axis]); };
    return fits(0) && fits(1) && fits(2);
  }

  // In cells from the low ends.
  Place in_cells(const NodeIndex& at) const {
    Place cells{};
    for (int axis = 0; axis < mesh.dimension; ++axis)
      cells[axis] = axes[axis].node_place(grid.degree, 0) + at[axis];
    return cells;
  }
  Place coordinates(Place cells) const {
    for (int axis = 0; axis < mesh.dimension; ++axis) cells[axis] = axes[axis].coordinate(cells[axis]);
    return cells;
  }
  // The part of the domain within so many cells of a block of nodes, not taken round a period.
  Region around(const NodeIndex& low, const NodeIndex& high, double reach) const {
    const Place from = in_cells(low), to = in_cells(high);
    Region region{};
    for (int axis = 0; axis < mesh.dimension; ++axis) {
      const MeshAxis& own = axes[axis];
      region[axis] = {own.coordinate(std::clamp(from[axis] - reach, 0.0, own.end())),
                      own.coordinate(std::clamp(to[axis] + reach, 0.0, own.end()))};
    }
    return region;
  }

  // How much of a node's own cell is inside the walls, along one axis and along all.
  double share(const NodeIndex& at, int axis) const {
    const bool is_outermost = at[axis] == first[axis] || at[axis] == last[axis];
    return axes[axis].walled && has_nodes_on_walls() && is_outermost ? 0.5 : 1;
  }
  double share(const NodeIndex& at) const { return share(at, 0) * share(at, 1) * share(at, 2); }
  // The volume that a whole link stands for, and its capacitance in a vacuum.
  double link_volume(const NodeIndex& at, const Heading& heading) const {
    return volume_round(at, heading) * share(at) / share(at, heading.axis);
  }
  double vacuum_capacitance(const NodeIndex& at, const Heading& heading) const {
    return capacitance_of(volume_round(at, heading), heading.axis) * share(at) / share(at, heading.axis);
  }
  // Of a link that does not run along a wall, for solvers that need all cells to be alike.
  double inner_capacitance(int axis) const { return capacitance_of(geometry_.mean_cell_volume(), axis); }

 private:
  double volume_round(const NodeIndex& at, const Heading& heading) const {
    Place middle = in_cells(at);
    middle[heading.axis] += heading.is_high ? 0.5 : -0.5;
    return geometry_.cell_volume(middle);
  }
  double capacitance_of(double volume, int axis) const {
    return mesh.permittivity * volume / (axes[axis].width() * axes[axis].width());
  }

  DomainGeometry geometry_ = mesh.geometry(grid.levels);
};

}  // namespace sparsepic
