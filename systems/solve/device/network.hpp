// Poisson's equation beside objects, as a network of capacitors on one grid.
//
// A link joins each node to each neighbour. A conductor that lies across a link cuts it short, and the stub
// ends at a terminal, which has that conductor's potential. Dielectrics along a link add in series. Gauss's
// law at a free node then reads: its charge is the sum over its links of capacitance times the drop along
// them.
//
// What always holds:
// - The two ends of a link see the same capacitance, so the matrix is symmetric, and no flux is lost.
// - A link's far end is a free node or a terminal, and never a node that a conductor holds.
// - Potentials and charges are kept in one table, with the grid's nodes first and the terminals after them.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "systems/solve/device/lattice.hpp"

namespace sparsepic {

// An entry in the table of nodes and terminals.
constexpr int no_end = -1;

struct NetworkLink {
  int far = no_end;     // there is none across a plane of symmetry
  bool is_bare = true;  // no dielectric lies along it
  double capacitance = 0;
  double length = 1;     // in cells
  double in_plasma = 1;  // the part of that before any body
};

// What tracing the links has shown of the surfaces.
struct SurfaceLayout {
  // Where a link passes from a surface into the plasma.
  struct Face {
    int surface;
    Place place;
    Heading outwards;
  };
  // Plasma that lies along a link between two faces, and holds no node.
  struct Slit {
    Face low, high;
    double width;  // in cells along the link
  };

  std::vector<bool> is_seen;                      // by surface: it holds a node, or lies across a link
  std::map<std::pair<int, int>, Place> contacts;  // where a conducting body touches another conductor
  std::vector<Face> faces;                        // of bodies
  std::vector<Slit> slits;
};

struct Network {
  // A link that ends at a terminal. It starts at a free node, or at another terminal.
  struct Stub {
    int start, terminal;
    double capacitance;
  };
  // Each surface is a terminal. Further ones stand for a piece of a wall where the potential varies along it,
  // or where conductors meet, and have the weighted sum of their pieces' potentials.
  struct TerminalPiece {
    int terminal, surface;
    double weight;
    Place place;
  };
  // Consecutive nodes that one terminal holds.
  struct HeldRun {
    int first, count, terminal;
  };

  // Throws an InputError if the grid cannot stand for the surfaces, or if unlike conductors touch.
  Network(const Surfaces& all_surfaces, const MeshShape& mesh, const Grid& grid);

  const Surfaces& surfaces;
  const Lattice lattice;

  // By node.
  std::vector<int> body;              // as Solids::body_at
  std::vector<int> holder;            // the node itself if it is free, its terminal, or no_end past a wall
  std::vector<std::uint8_t> exposed;  // it is free, and lies in the plasma or on its edge
  std::vector<int> traced_place;      // in `traced`; -1 where no surface is within a cell

  // A node that a wall holds has no links, but a `far` end in the heading of each wall that conducts there.
  struct TracedNode {
    int node;
    std::array<NetworkLink, wall_count> links;
  };
  std::vector<TracedNode> traced;
  std::vector<Stub> stubs;
  std::vector<TerminalPiece> terminal_pieces;
  std::vector<HeldRun> held_runs;
  std::vector<bool> is_linked;  // by surface: some stub ends at it
  int size = 0;                 // of the table of nodes and terminals
  SurfaceLayout layout;

  // Those whose potentials make up a terminal's.
  std::vector<int> surfaces_of(int terminal) const;

  int terminal_of(int surface) const { return lattice.size() + surface; }
  bool is_terminal(int end) const { return end >= lattice.size(); }
  bool is_on_wall(int end) const {
    const int surface = end - lattice.size();
    return surface >= surfaces.count() || (surface >= 0 && !surfaces.all[surface].is_body());
  }
  bool is_free(int node) const { return holder[node] == node; }
  bool is_exposed(int end) const { return end != no_end && !is_terminal(end) && exposed[end] != 0; }
  // Relative to the vacuum's.
  double permittivity_of(int any_body) const {
    return any_body == Solids::plasma ? 1 : surfaces.all[any_body].permittivity;
  }
  // Of a free node.
  NetworkLink link(int node, const Heading& heading) const {
    if (traced_place[node] >= 0) return traced[traced_place[node]].links[heading.number()];
    const NodeIndex at = lattice.index(node);
    const bool is_bare = body[node] == Solids::plasma;
    return {lattice.node(lattice.stepped(at, heading)), is_bare,
            permittivity_of(body[node]) * lattice.vacuum_capacitance(at, heading), 1, is_bare ? 1.0 : 0};
  }
};

}  // namespace sparsepic
