// Where a scene's objects lie. All places are in the scene's coordinates, and within the domain.
//
// A shape is only a condition on points, so a search along a path cuts it into pieces, and bounds the
// condition on each by interval arithmetic. Unlike samples, bounds cannot step over a thin body.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "engine/api/bounds.hpp"
#include "systems/shared/surfaces/surfaces.hpp"

namespace sparsepic {

using Place = std::array<double, 3>;

// It keeps parsers, so each thread needs its own.
class Solids {
 public:
  static constexpr int plasma = -1;

  Solids(const Surfaces& surfaces, const MeshShape& mesh);

  bool has_bodies() const { return !bodies_.empty(); }
  // The surface of the body that holds the place, or `plasma`.
  int body_at(const Place& place);
  // The same for a whole box. Nothing, unless bounds show that one holds all of it.
  std::optional<int> body_throughout(const Region& region);
  // The patch that holds a place on a wall, or else the wall. The coordinate across the wall is ignored.
  int surface_on(const BoxSide& side, Place place);

  // Where a straight path passes from one body, or the plasma, into another.
  struct Change {
    double before, after;  // fractions of the path, on either side of it and within round-off of each other
    int body;              // at `after`
  };
  std::optional<Change> first_change(const Place& from, const Place& to);

  // The unit normal into the plasma, at a place on a body. `outwards` is any direction that leaves the body.
  Place normal(const Place& place, const Place& outwards);

 private:
  struct Shape {
    int surface;
    std::optional<BoxSide> side;
    Evaluator holds;
    Bounder bounds;
  };
  struct Search;

  std::optional<Change> search(Search& path, double start, double end);
  std::optional<Place> slope_normal(const Place& place, const Place& guess, double reach);
  std::optional<double> height_at(const Place& foot, const Place& up, double reach);

  const Surfaces& surfaces_;
  MeshShape mesh_;
  double cell_;                          // the narrowest width of a finest cell
  std::vector<Shape> bodies_, patches_;  // the latest first
};

inline Place along_path(const Place& from, const Place& to, double fraction) {
  Place place;
  for (int axis = 0; axis < 3; ++axis) place[axis] = from[axis] + fraction * (to[axis] - from[axis]);
  return place;
}

}  // namespace sparsepic
