#pragma once

#include <vector>

#include "systems/solve/device/lattice.hpp"

namespace sparsepic {

// Finds what lies along the links of a lattice, and on the pieces of wall that they meet.
class LinkTracer {
 public:
  // A stretch of one body, of the plasma, or of what lies past a wall. Its ends are in cells along the link.
  struct Stretch {
    double start, end;
    int body;
  };
  static constexpr int past_wall = -2;

  struct WallPiece {
    int surface;
    double share;
    Place place;
  };

  LinkTracer(const Surfaces& surfaces, const Lattice& lattice)
      : solids(surfaces, lattice.mesh), surfaces_(surfaces), lattice_(lattice) {}

  Solids solids;

  // From a node to the next higher one on the axis. Either may lie past a wall.
  std::vector<Stretch> link(const NodeIndex& low, int axis);
  // The relative permittivity so far along a link that lies in one body, with any other that runs beside it.
  double permittivity_around(const NodeIndex& low, int axis, double along, double own);
  // The surfaces on the piece of a wall that faces a node.
  std::vector<WallPiece> wall_facing(const NodeIndex& at, const BoxSide& side);

 private:
  // What lies on one side of a link: its width in cells, and the permittivity that it adds, times the width.
  struct Flank {
    double excess = 0, width = 0;
  };

  Flank flank(const Place& middle, const Heading& heading);
  // One cell long, from a place in cells.
  std::vector<Stretch> line(const Place& start, int axis);
  void follow(const Place& from, const Place& to, const Segment& piece, std::vector<Stretch>& found);

  const Surfaces& surfaces_;
  const Lattice& lattice_;
};

}  // namespace sparsepic
