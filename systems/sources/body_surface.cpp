#include "systems/sources/body_surface.hpp"

#include <algorithm>
#include <cmath>

#include "systems/shared/surfaces/frame.hpp"

namespace sparsepic {

// The domain is cut a little short, since a body that stands on a wall may leave out its own edge there.
BodySurface::BodySurface(const Scene& scene, int surface)
    : mesh_(scene.mesh), surface_(surface), solids_(*scene.find<Surfaces>(), scene.mesh) {
  fine_width_ = mesh_.finest_width(0);
  for (int axis = 0; axis < mesh_.dimension; ++axis) {
    const double inset = 1e-6 * mesh_.finest_width(axis);
    domain_[axis] = {mesh_.place(axis, 0) + inset, mesh_.place(axis, 1) - inset};
    cell_size_[axis] = domain_[axis].width();
    fine_width_ = std::min(fine_width_, mesh_.finest_width(axis));
  }
  for (const Region& cell : doubtful_cells(scene.find<Surfaces>()->all[surface].inside))
    for (int axis = 0; axis < mesh_.dimension; ++axis) cross(cell, axis);
}

bool BodySurface::is_on_seam(const Region& cell, int axis, bool high) const {
  return !mesh_.has_walls(axis) &&
         (high ? cell[axis].high == domain_[axis].high : cell[axis].low == domain_[axis].low);
}

// All have the same size. A body that reaches one end of a period may have a face there.
std::vector<Region> BodySurface::doubtful_cells(const Expression& inside) {
  const std::size_t enough = mesh_.dimension == 3 ? 1 << 15 : 1 << 13;
  Bounder bounds(inside);
  const auto may_hold_surface = [&](const Region& cell) {
    if (const Bounds own = bounds(cell); own.low == 0 && own.high == 0) return false;
    const std::optional<int> body = solids_.body_throughout(cell);
    for (int axis = 0; body == surface_ && axis < mesh_.dimension; ++axis)
      if (is_on_seam(cell, axis, false) || is_on_seam(cell, axis, true)) return true;
    return !body;
  };
  std::vector<Region> cells{domain_}, halves;
  while (cells.size() < enough) {
    const auto axis =
        std::max_element(cell_size_.begin(), cell_size_.begin() + mesh_.dimension) - cell_size_.begin();
    if (cell_size_[axis] < 0x1p-12 * fine_width_) break;
    cell_size_[axis] /= 2;
    halves.clear();
    for (Region cell : cells) {
      const Segment whole = cell[axis];
      for (const Segment& half : {Segment{whole.low, whole.at(0.5)}, Segment{whole.at(0.5), whole.high}}) {
        cell[axis] = half;
        if (may_hold_surface(cell)) halves.push_back(cell);
      }
    }
    cells.swap(halves);
  }
  return cells;
}

// The cells in a row share one line, so no crossing is found twice or lost. Irrational strides spread the
// lines' places evenly over the sections, along a straight edge too.
void BodySurface::cross(const Region& cell, int axis) {
  Place from{}, forwards{};
  const auto row = [&](int along) {
    return std::round((cell[along].low - domain_[along].low) / cell_size_[along]);
  };
  for (const int own : {(axis + 1) % 3, (axis + 2) % 3})
    from[own] =
        cell[own].at(std::fmod(0.5 + 0.41421356237 * row(own) + 0.61803398875 * row(3 - axis - own), 1));
  const auto on_line = [=](double coordinate) {
    Place place = from;
    place[axis] = coordinate;
    return place;
  };
  forwards[axis] = 1;
  const Place backwards = moved({}, forwards, -1), to = on_line(cell[axis].high);

  for (const bool high : {false, true}) {
    const Place own = on_line(high ? domain_[axis].high : domain_[axis].low),
                beyond = on_line(high ? domain_[axis].low : domain_[axis].high);
    if (is_on_seam(cell, axis, high) && solids_.body_at(own) == surface_ &&
        solids_.body_at(beyond) == Solids::plasma)
      add_piece(cell, axis, beyond, high ? forwards : backwards);
  }
  from = on_line(cell[axis].low);
  int body = solids_.body_at(from);
  while (const std::optional<Solids::Change> change = solids_.first_change(from, to)) {
    const Place before = along_path(from, to, change->before), after = along_path(from, to, change->after);
    if (body == Solids::plasma && change->body == surface_)
      add_piece(cell, axis, before, solids_.normal(before, backwards));
    if (body == surface_ && change->body == Solids::plasma)
      add_piece(cell, axis, after, solids_.normal(after, forwards));
    if (after == from) break;
    from = after;
    body = change->body;
  }
}

void BodySurface::add_piece(const Region& cell, int axis, const Place& place, const Place& normal) {
  if (!above(place, normal, 0)) return;
  const double section =
      mesh_.geometry().area_at(place, cell_size_[(axis + 1) % 3] * cell_size_[(axis + 2) % 3]);
  const double shares = std::pow(normal[0], 4) + std::pow(normal[1], 4) + std::pow(normal[2], 4);
  pieces_.push_back({place,
                     normal,
                     section * std::pow(std::abs(normal[axis]), 3) / shares,
                     axis,
                     {cell[0].low, cell[1].low, cell[2].low}});
}

// Clear of the body by more than round-off, as a stored position. Nothing if there is no room within a hair
// of this height.
std::optional<Birthplace> BodySurface::above(const Place& place, const Place& normal, double height) {
  for (const double hair : {1e-9, 1e-6, 1e-3}) {
    Birthplace birth{{}, normal};
    Place stored = moved(place, normal, height + hair * fine_width_);
    for (int axis = 0; axis < mesh_.dimension; ++axis) {
      const MeshAxis along = mesh_.along(axis);
      birth.position[axis] = along.confined((stored[axis] - along.origin) / along.width());
      stored[axis] = along.coordinate(birth.position[axis]);
    }
    if (solids_.body_at(stored) == Solids::plasma) return birth;
  }
  return std::nullopt;
}

double BodySurface::weigh(const std::function<double(const Place&)>& flux) {
  double sum = 0;
  running_.clear();
  for (const Piece& piece : pieces_) running_.push_back(sum += piece.area * flux(piece.place));
  return sum;
}

// The place moves within the piece, and then onto the surface, which may curve away or end there.
Birthplace BodySurface::draw(Random& random) {
  const Piece& piece =
      pieces_[std::ranges::lower_bound(running_, random.uniform() * running_.back()) - running_.begin()];
  Place place = piece.place;
  double reach = 0;
  for (int axis = 0; axis < mesh_.dimension; ++axis) {
    if (axis == piece.axis) continue;
    const double shift = piece.corner[axis] + random.uniform() * cell_size_[axis] - piece.place[axis];
    place[axis] += shift;
    place[piece.axis] -= shift * piece.normal[axis] / piece.normal[piece.axis];
    reach += std::abs(shift) / 4;
  }
  const auto body = [&](double height) { return solids_.body_at(moved(place, piece.normal, height)); };
  Segment heights{-reach, reach};
  if (body(heights.low) == surface_ && body(heights.high) == Solids::plasma) {
    while (heights.width() > 1e-3 * fine_width_)
      (body(heights.at(0.5)) == Solids::plasma ? heights.high : heights.low) = heights.at(0.5);
    if (const std::optional<Birthplace> birth = above(place, piece.normal, heights.high)) return *birth;
  }
  return *above(piece.place, piece.normal, 0);
}

}  // namespace sparsepic
