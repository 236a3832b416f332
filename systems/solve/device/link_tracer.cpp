#include "systems/solve/device/link_tracer.hpp"

#include <algorithm>
#include <cmath>

namespace sparsepic {

void LinkTracer::follow(const Place& from, const Place& to, const Segment& piece,
                        std::vector<Stretch>& found) {
  constexpr int most_changes = 64;
  int body = solids.body_at(from);
  double start = 0;
  for (int changes = 0; solids.has_bodies() && changes < most_changes && start < 1; ++changes) {
    const std::optional<Solids::Change> change = solids.first_change(along_path(from, to, start), to);
    if (!change) break;
    start += (1 - start) * change->after;
    found.push_back({found.empty() ? piece.low : found.back().end, piece.at(start), body});
    body = change->body;
  }
  found.push_back({found.empty() ? piece.low : found.back().end, piece.high, body});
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

// Two parallel links share the permittivity between them, and their shares add up to it. If they lie in like
// media, each place goes to them as its potential follows theirs. The greater their contrast, the more of the
// excess goes to the side that has it. On the other side, it would tie together nodes that a slanting surface
// leaves at very different potentials.
LinkTracer::Flank LinkTracer::flank(const Place& middle, const Heading& heading) {
  const auto permittivity = [&](int body) { return body >= 0 ? surfaces_.all[body].permittivity : 1; };
  const auto permittivity_at = [&](Place cells) {
    cells[heading.axis] = lattice_.axes[heading.axis].wrapped(cells[heading.axis]);
    return permittivity(solids.body_at(lattice_.coordinates(cells)));
  };
  Place next = middle;
  next[heading.axis] += heading.is_high ? 1 : -1;
  std::vector<Stretch> across = line(heading.is_high ? middle : next, heading.axis);
  if (!heading.is_high) {
    std::ranges::reverse(across);
    for (Stretch& piece : across) piece = {1 - piece.end, 1 - piece.start, piece.body};
  }

  const double own = permittivity_at(middle);
  double least = own, whole = 0, thickness = 0, moment = 0;
  Flank half;
  for (const auto& [from, to, body] : across) {
    if (body == past_wall) return half;
    if (body >= 0 && surfaces_.all[body].kind == Surface::Kind::conductor)
      return {std::min(half.excess, 0.0), half.width};
    const double value = permittivity(body), length = to - from,
                 width = std::max(std::min(to, 0.5) - from, 0.0);
    half = {half.excess + width * (value - own), half.width + width};
    least = std::min(least, value);
    whole += length * value;
    moment += length * (value * thickness + length / 2);
    thickness += length / value;
  }
  const double other = permittivity_at(next), lesser = std::min(least, other) / 2;
  const double by_potential = whole - moment / thickness, by_side = own < other ? lesser : whole - lesser;
  return {std::lerp(by_side, by_potential, std::min(own / other, other / own)) - own / 2, 0.5};
}

// Of the axes across the link, the one that changes it most decides.
double LinkTracer::permittivity_around(const NodeIndex& low, int axis, double along, double own) {
  Place middle = lattice_.in_cells(low);
  middle[axis] = lattice_.axes[axis].confined(middle[axis] + along);
  double excess = 0;
  for (int across = 0; across < lattice_.mesh.dimension; ++across) {
    if (across == axis) continue;
    const Flank below = flank(middle, {across, false}), above = flank(middle, {across, true});
    const double width = below.width + above.width, sum = below.excess + above.excess;
    if (width > 0 && std::abs(sum / width) > std::abs(excess)) excess = sum / width;
  }
  return own + excess;
}

std::vector<LinkTracer::WallPiece> LinkTracer::wall_facing(const NodeIndex& at, const BoxSide& side) {
  const int dimension = lattice_.mesh.dimension;
  Place centre = lattice_.in_cells(at);
  centre[side.axis] = side.is_high ? lattice_.axes[side.axis].end() : 0;
  if (!surfaces_.any([&](const Surface& surface) { return surface.is_patch() && surface.side == side; }))
    return {{surfaces_.wall_at(side), 1, lattice_.coordinates(centre)}};

  // The points of a Fibonacci lattice, which has as many distinct places along each axis as it has points.
  constexpr std::array<int, 2> turns{1, 89};
  constexpr int samples = 144;
  std::vector<WallPiece> pieces;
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
    auto piece = std::ranges::find(pieces, surface, &WallPiece::surface);
    if (piece == pieces.end()) piece = pieces.insert(piece, {surface, 0, place});
    ++piece->share;
    ++inside;
  }
  // A potential is taken at the node if that lies on its surface, and otherwise at a sample that does.
  const int at_centre = solids.surface_on(side, lattice_.coordinates(centre));
  for (WallPiece& piece : pieces) {
    piece.share /= inside;
    if (piece.surface == at_centre) piece.place = lattice_.coordinates(centre);
  }
  return pieces;
}

}  // namespace sparsepic
