#include "systems/walls/flight.hpp"

#include <algorithm>
#include <cmath>

namespace sparsepic {

ContactFinder::ContactFinder(const Surfaces& surfaces, const MeshShape& mesh)
    : geometry_(mesh.geometry()), solids_(surfaces, mesh), has_patches_(surfaces.any(&Surface::is_patch)) {
  for (int side = 0; side < wall_count; ++side)
    wall_surfaces_[side] = surfaces.wall_at(BoxSide::numbered(side));
}

Place ContactFinder::confined(Place position) const {
  for (int axis = 0; axis < geometry_.dimension; ++axis)
    position[axis] = std::min(geometry_.axes[axis].confined(position[axis]), geometry_.axes[axis].highest());
  return position;
}

Place ContactFinder::coordinates(const Place& position) const {
  Place place{};
  for (int axis = 0; axis < geometry_.dimension; ++axis)
    place[axis] = geometry_.axes[axis].coordinate(position[axis]);
  return place;
}

std::optional<Contact> ContactFinder::first_contact(const Flight& flight) {
  const std::optional<Contact> wall = wall_contact(flight);
  if (!solids_.has_bodies()) return wall;
  const std::optional<Contact> body =
      wall ? body_contact(flight, wall->position, wall->time_left) : body_contact(flight, flight.end, 0);
  return body ? body : wall;
}

// In a corner, it is the wall that the path met first.
std::optional<Contact> ContactFinder::wall_contact(const Flight& flight) {
  std::optional<BoxSide> side;
  double time_left = -1;
  for (int axis = 0; axis < geometry_.dimension; ++axis) {
    const MeshAxis& along = geometry_.axes[axis];
    const double beyond = std::max(-flight.end[axis], flight.end[axis] - along.end());
    if (!along.walled || beyond <= 0) continue;
    // A push that curves, or a plug-in, may have taken it further than its velocity explains.
    const double time = std::min(beyond * along.width() / std::abs(flight.velocity[axis]), flight.duration);
    if (time <= time_left) continue;
    side = {axis, flight.end[axis] > 0};
    time_left = time;
  }
  if (!side) return std::nullopt;
  Contact contact{wall_surfaces_[side->number()],
                  geometry_.drifted({flight.end, flight.velocity}, -time_left).position,
                  {},
                  time_left};
  contact.position[side->axis] = side->is_high ? geometry_.axes[side->axis].highest() : 0;
  contact.normal[side->axis] = side->inwards();
  if (has_patches_) contact.surface = solids_.surface_on(*side, coordinates(confined(contact.position)));
  return contact;
}

std::optional<Contact> ContactFinder::body_contact(const Flight& flight, const Place& end,
                                                   double time_at_end) {
  // A push that curves did not start where its last velocity points back to, and that may be inside a body.
  double reach = 1;
  for (; body_at(reach == 1 ? flight.start : along_path(end, flight.start, reach)) != Solids::plasma;
       reach *= 2) {
    const int body = body_at(end);
    if (body == Solids::plasma) return std::nullopt;
    if (reach > 16) return Contact{body, confined(end), {}, time_at_end, true};
  }
  std::optional<Contact> contact =
      contact_along(reach == 1 ? flight.start : along_path(end, flight.start, reach), end, flight.velocity);
  if (contact)
    contact->time_left =
        time_at_end + std::min(contact->time_left * reach, 1.0) * (flight.duration - time_at_end);
  return contact;
}

// The path is cut wherever it leaves the period, and each piece is brought back into the domain. The time
// that is left comes as a fraction of the path.
std::optional<Contact> ContactFinder::contact_along(Place from, const Place& to, const Direction& velocity) {
  Place shift{}, outside = confined(from);
  for (int axis = 0; axis < geometry_.dimension; ++axis) {
    const MeshAxis& along = geometry_.axes[axis];
    if (along.walled) from[axis] = outside[axis];
    shift[axis] = along.end() * std::round((outside[axis] - from[axis]) / along.end());
  }
  Direction seam_normal{};
  for (double begin = 0;;) {
    const Place first = moved(along_path(from, to, begin), shift, 1);
    double finish = 1;
    int seam = -1;
    for (int axis = 0; axis < geometry_.dimension; ++axis) {
      const double last = to[axis] + shift[axis], cells = geometry_.axes[axis].end();
      const bool leaves = to[axis] < from[axis] ? last < 0 : to[axis] > from[axis] && last >= cells;
      if (geometry_.axes[axis].walled || !leaves) continue;
      const double at = ((last < 0 ? 0 : cells) - shift[axis] - from[axis]) / (to[axis] - from[axis]);
      if (seam >= 0 && at >= finish) continue;
      finish = std::clamp(at, begin, 1.0);
      seam = axis;
    }
    const auto inside_period = [&](Place place) {
      for (int axis = 0; axis < geometry_.dimension; ++axis)
        place[axis] = std::clamp(place[axis], 0.0, geometry_.axes[axis].highest());
      return place;
    };
    const Place a = begin == 0 && dot(seam_normal, seam_normal) == 0 ? outside : inside_period(first);
    const Place b = seam < 0 ? confined(to) : inside_period(moved(along_path(from, to, finish), shift, 1));
    // A body that ends at the seam has a face there.
    if (const int body = body_at(a); body != Solids::plasma)
      return Contact{body, outside, seam_normal, 1 - begin};
    if (const auto change = solids_.first_change(coordinates(a), coordinates(b))) {
      const double cells = std::hypot(b[0] - a[0], b[1] - a[1], b[2] - a[2]);
      // It stops a little short, so that round-off cannot put it inside.
      double at = change->before;
      for (double margin = 0x1p-34 / cells; at > 0; margin *= 16) {
        at = std::max(change->before - margin, 0.0);
        if (body_at(along_path(a, b, at)) == Solids::plasma) break;
      }
      const Place face = along_path(coordinates(a), coordinates(b), change->before);
      Direction backwards{};
      for (int axis = 0; axis < geometry_.dimension; ++axis) backwards[axis] = -velocity[axis];
      return Contact{change->body, along_path(a, b, at), solids_.normal(face, backwards),
                     1 - (begin + at * (finish - begin))};
    }
    if (seam < 0) return std::nullopt;
    const double direction = to[seam] > from[seam] ? 1 : -1;
    shift[seam] -= direction * geometry_.axes[seam].end();
    seam_normal = {};
    seam_normal[seam] = -direction;
    outside = b;
    begin = finish;
  }
}

}  // namespace sparsepic
