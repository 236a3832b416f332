#include "systems/solve/device/link_tracer.hpp"

#include <algorithm>
#include <cmath>

namespace sparsepic {

void LinkTracer::follow(const Place& from, const Place& to, const Segment& part,
                        std::vector<Stretch>& found) {
  constexpr int most_changes = 64;
  int body = solids.body_at(from);
  double start = 0;
  for (int changes = 0; solids.has_bodies() && changes < most_changes && start < 1; ++changes) {
    const std::optional<Solids::Change> change = solids.first_change(along_path(from, to, start), to);
    if (!change) break;
    start += (1 - start) * change->after;
    found.push_back({found.empty() ? part.low : found.back().end, part.at(start), body});
    body = change->body;
  }
  found.push_back({found.empty() ? part.low : found.back().end, part.high, body});
}

std::vector<LinkTracer::Stretch> LinkTracer::line(const Place& start, int axis) {
  const MeshAxis& along = lattice_.axes[axis];
  const double origin = along.wrapped(start[axis]);
  const auto place = [&](double cells) {
    Place at = start;
    at[axis] = cells;
    return lattice_.coordinates(at);
  };
  const Segment within{std::max(-origin, 0.0), std::min(along.end() - origin, 1.0)};
  std::vector<Stretch> found;
  if (within.low > 0) found.push_back({0, within.low, past_wall});
  follow(place(origin + within.low), place(origin + within.high), within, found);
  if (within.high < 1 && along.walled) found.push_back({within.high, 1, past_wall});
  if (within.high < 1 && !along.walled) follow(place(0), place(1 - within.high), {within.high, 1}, found);
  return found;
}

std::vector<LinkTracer::Stretch> LinkTracer::link(const NodeIndex& low, int axis) {
  return line(lattice_.in_cells(low), axis);
}

// Of the lines across the link's middle, the one that differs most from it decides.
double LinkTracer::permittivity_around(const NodeIndex& low, int axis, double along, double own) {
  Place middle = lattice_.in_cells(low);
  middle[axis] = lattice_.axes[axis].confined(middle[axis] + along);
  double result = own;
  for (int across = 0; across < lattice_.mesh.dimension; ++across) {
    if (across == axis) continue;
    Place start = middle;
    start[across] -= 0.5;
    double excess = 0, width = 0;
    for (const auto& [from, to, body] : line(start, across)) {
      if (body == past_wall || (body >= 0 && surfaces_.all[body].kind != Surface::Kind::dielectric)) continue;
      excess += (to - from) * ((body >= 0 ? surfaces_.all[body].permittivity : 1) - own);
      width += to - from;
    }
    if (width > 0 && std::abs(excess / width) > std::abs(result - own)) result = own + excess / width;
  }
  return result;
}

std::vector<LinkTracer::WallPart> LinkTracer::wall_facing(const NodeIndex& at, const BoxSide& side) {
  const int dimension = lattice_.mesh.dimension;
  Place centre = lattice_.in_cells(at);
  centre[side.axis] = side.is_high ? lattice_.axes[side.axis].end() : 0;
  if (!surfaces_.any([&](const Surface& surface) { return surface.is_patch() && surface.side == side; }))
    return {{surfaces_.wall_at(side), 1, lattice_.coordinates(centre)}};

  // The points of a Fibonacci lattice, which has as many distinct places along each axis as it has points.
  constexpr std::array<int, 2> turns{1, 89};
  constexpr int samples = 144;
  std::vector<WallPart> parts;
  double inside = 0;
  for (int sample = 0; sample < samples; ++sample) {
    Place cells = centre;
    bool is_inside = true;
    for (int k = 1; k < dimension; ++k) {
      const int axis = (side.axis + k) % dimension;
      cells[axis] =
          lattice_.axes[axis].wrapped(cells[axis] + (sample * turns[k - 1] % samples + 0.5) / samples - 0.5);
      is_inside = is_inside && cells[axis] > 0 && cells[axis] < lattice_.axes[axis].end();
    }
    if (!is_inside) continue;
    const Place place = lattice_.coordinates(cells);
    const int surface = solids.surface_on(side, place);
    auto part = std::ranges::find(parts, surface, &WallPart::surface);
    if (part == parts.end()) part = parts.insert(part, {surface, 0, place});
    ++part->share;
    ++inside;
  }
  // A potential is taken at the node if that lies on its surface, and otherwise at a sample that does.
  const int at_centre = solids.surface_on(side, lattice_.coordinates(centre));
  for (WallPart& part : parts) {
    part.share /= inside;
    if (part.surface == at_centre) part.place = lattice_.coordinates(centre);
  }
  return parts;
}

}  // namespace sparsepic
