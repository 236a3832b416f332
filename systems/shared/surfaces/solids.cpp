#include "systems/shared/surfaces/solids.hpp"

#include <algorithm>
#include <cmath>

#include "systems/shared/surfaces/frame.hpp"

namespace sparsepic {
namespace {

Point point_of(const Place& place) { return {place[0], place[1], place[2], 0}; }

// Narrows a range whose start passes the test, and whose end does not.
template <class Test>
Segment bisect(Segment range, double width, const Test& passes) {
  while (range.high - range.low > width) {
    const double middle = range.at(0.5);
    if (middle == range.low || middle == range.high) break;
    (passes(middle) ? range.low : range.high) = middle;
  }
  return range;
}

}  // namespace

struct Solids::Search {
  Place from, to;
  int first_body;
  double cell;  // as a fraction of the path
  // Loose bounds can leave a path in doubt all along, as it grazes a surface. Samples then have to do.
  int bounds_left = 2000;
};

Solids::Solids(const Surfaces& surfaces, const MeshShape& mesh)
    : surfaces_(surfaces), mesh_(mesh), cell_(mesh.finest_width(0)) {
  for (int axis = 1; axis < mesh.dimension; ++axis) cell_ = std::min(cell_, mesh.finest_width(axis));
  for (int index = surfaces.count() - 1; index >= 0; --index)
    if (const Surface& surface = surfaces.all[index]; !surface.is_wall())
      (surface.is_body() ? bodies_ : patches_)
          .push_back({index, surface.side, Evaluator(surface.inside), Bounder(surface.inside)});
}

int Solids::body_at(const Place& place) {
  for (Shape& body : bodies_)
    if (body.holds(point_of(place)) != 0) return body.surface;
  return plasma;
}

std::optional<int> Solids::body_throughout(const Region& region) {
  for (Shape& body : bodies_) {
    const Bounds bounds = body.bounds(region);
    if (!bounds.holds(0)) return body.surface;
    if (bounds.width() > 0 || bounds.may_be_nan) return std::nullopt;
  }
  return plasma;
}

int Solids::surface_on(const BoxSide& side, Place place) {
  place[side.axis] = mesh_.place(side.axis, side.is_high ? 1 : 0);
  for (Shape& patch : patches_)
    if (patch.side == side && patch.holds(point_of(place)) != 0) return patch.surface;
  return surfaces_.wall_at(side);
}

std::optional<Solids::Change> Solids::first_change(const Place& from, const Place& to) {
  const double length = std::hypot(to[0] - from[0], to[1] - from[1], to[2] - from[2]);
  if (!(length > 0)) return std::nullopt;
  Search path{from, to, body_at(from), cell_ / length};
  return search(path, 0, 1);
}

// The path is in its first body up to `start`.
std::optional<Solids::Change> Solids::search(Search& path, double start, double end) {
  const auto body = [&](double at) {
    return body_at(at == 1 ? path.to : along_path(path.from, path.to, at));
  };
  const Place a = along_path(path.from, path.to, start), b = along_path(path.from, path.to, end);
  Region region{};
  for (int axis = 0; axis < 3; ++axis)
    region[axis] = {std::min(a[axis], b[axis]), std::max(a[axis], b[axis])};
  const bool stays = body_throughout(region) == path.first_body;
  if (stays && (end < 1 || body(1) == path.first_body)) return std::nullopt;

  const double cells = (end - start) / path.cell;
  if (cells < 1.0 / 64 && body(end) != path.first_body) {
    const Segment found =
        bisect({start, end}, 0x1p-44 * path.cell, [&](double at) { return body(at) == path.first_body; });
    return Change{found.low, found.high, body(found.high)};
  }
  if (cells < (--path.bounds_left > 0 ? 0x1p-30 : 1.0 / 64)) return std::nullopt;
  const double middle = (start + end) / 2;
  const std::optional<Change> early = search(path, start, middle);
  return early ? early : search(path, middle, end);
}

// Of the surface above a place, if it is within reach.
std::optional<double> Solids::height_at(const Place& foot, const Place& up, double reach) {
  const auto is_solid = [&](double height) { return body_at(moved(foot, up, height)) != plasma; };
  if (!is_solid(-reach) || is_solid(reach)) return std::nullopt;
  return bisect({-reach, reach}, 0x1p-40 * reach, is_solid).at(0.5);
}

// From the heights of the surface on either side of the place, measured along a guess at the normal.
std::optional<Place> Solids::slope_normal(const Place& place, const Place& guess, double reach) {
  const double offset = reach / 16;
  Place normal = guess;
  const std::array<Place, 2> tangents = tangents_of(guess);
  for (int k = 0; k < mesh_.dimension - 1; ++k) {
    const std::optional<double> ahead = height_at(moved(place, tangents[k], offset), guess, reach),
                                behind = height_at(moved(place, tangents[k], -offset), guess, reach);
    if (!ahead || !behind) return std::nullopt;
    normal = moved(normal, tangents[k], (*behind - *ahead) / (2 * offset));
  }
  return unit(normal);
}

// An axis is tried first, since it gives the face of a box exactly. At an edge, the reach shrinks until it
// takes in one face alone.
Place Solids::normal(const Place& place, const Place& outwards) {
  for (double reach = 0x1p-10 * cell_; reach > 0x1p-30 * cell_; reach /= 64)
    for (int axis = 0; axis < mesh_.dimension; ++axis)
      for (const double sign : {1.0, -1.0}) {
        Place guess{};
        guess[axis] = sign;
        if (body_at(moved(place, guess, reach)) != plasma || body_at(moved(place, guess, -reach)) == plasma)
          continue;
        const std::optional<Place> found = slope_normal(place, guess, reach);
        if (found && dot(*found, outwards) > 0) return *found;
      }
  return unit(outwards);
}

}  // namespace sparsepic
