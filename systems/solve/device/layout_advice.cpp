#include "systems/solve/device/layout_advice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "systems/shared/surfaces/frame.hpp"
#include "systems/solve/device/layout_faults.hpp"

namespace sparsepic {
namespace {

using Face = SurfaceLayout::Face;

// Measures shapes in cells, which are cubes in the space that it works in.
class Calipers {
 public:
  explicit Calipers(const Network& network)
      : surfaces_(network.surfaces), lattice_(network.lattice), solids_(surfaces_, lattice_.mesh) {}

  Direction normal(const Face& face) {
    Direction outwards{};
    outwards[face.outwards.axis] = face.outwards.is_high ? 1 : -1;
    return surfaces_.all[face.surface].is_body() ? normal(face.place, outwards) : outwards;
  }

  // Of the solid under a face, if it is under `reach`, and ends at a face about parallel to the first.
  std::optional<double> thickness(const Face& face, double reach) {
    return way_out(face.place, moved({}, normal(face), -1), reach, 0.95);
  }

  // Whether a thin solid also ends within `reach` along its face. A path that leaves a curved shell grazes
  // it.
  bool is_narrow(const Face& face, double thickness, double reach) {
    Direction inwards = moved({}, normal(face), -1);
    const Place middle = walk(face.place, inwards, thickness / 2).value_or(face.place);
    const std::array<Direction, 2> tangents = tangents_of(inwards);
    return std::any_of(tangents.begin(), tangents.begin() + lattice_.mesh.dimension - 1,
                       [&](const Direction& along) {
                         const auto extent = [&](double sign) {
                           return way_out(middle, moved({}, along, sign), reach, 0.5).value_or(reach);
                         };
                         return extent(1) + extent(-1) < reach;
                       });
  }

 private:
  // It takes a step from cells to coordinates, and a normal the other way.
  Direction scaled(Direction vector) const {
    for (int axis = 0; axis < lattice_.mesh.dimension; ++axis) vector[axis] *= lattice_.axes[axis].width();
    return vector;
  }
  Direction normal(const Place& place, const Direction& outwards) {
    return unit(scaled(solids_.normal(place, outwards)));
  }

  // It goes round a period, and turns at a plane of symmetry. There is no place past a conducting wall.
  std::optional<Place> walk(Place place, Direction& direction, double cells) const {
    place = moved(place, scaled(direction), cells);
    for (int axis = 0; axis < lattice_.mesh.dimension; ++axis) {
      const MeshAxis& own = lattice_.axes[axis];
      const double low = own.coordinate(0), high = own.coordinate(own.end());
      while (place[axis] < low || place[axis] > high) {
        const BoxSide side{axis, place[axis] > high};
        if (!own.walled) {
          place[axis] += side.inwards() * (high - low);
          break;
        }
        if (lattice_.mesh.boundary[side.number()] != Boundary::symmetry) return std::nullopt;
        place[axis] = 2 * (side.is_high ? high : low) - place[axis];
        direction[axis] = -direction[axis];
      }
    }
    return place;
  }

  // How far it is to the plasma, up to `reach`.
  double solid_length(const Place& from, const Direction& direction, double reach) {
    const auto is_solid = [&](double cells) {
      Direction turned = direction;
      const std::optional<Place> place = walk(from, turned, cells);
      return !place || solids_.body_at(*place) != Solids::plasma;
    };
    Segment range{0, 1e-3};
    while (is_solid(range.high)) {
      if (range.high >= reach) return reach;
      range = {range.high, range.high + std::min(range.high, 0.2)};
    }
    while (range.width() > 1e-7) (is_solid(range.at(0.5)) ? range.low : range.high) = range.at(0.5);
    return range.high;
  }

  // The same, if the path leaves within reach, and with at least this cosine to the normal.
  std::optional<double> way_out(const Place& from, Direction direction, double reach, double cosine) {
    const double length = solid_length(from, direction, reach);
    const std::optional<Place> exit = length < reach ? walk(from, direction, length) : std::nullopt;
    if (!exit || dot(normal(*exit, scaled(direction)), direction) < cosine) return std::nullopt;
    return length;
  }

  const Surfaces& surfaces_;
  const Lattice& lattice_;
  Solids solids_;
};

std::string describe(const Place& place, const Network& network) {
  return describe_position({place[0], place[1], place[2], 0}, network.lattice.mesh.dimension);
}

bool may_differ(const Surface& a, const Surface& b, const Place& place) {
  if (a.kind != Surface::Kind::conductor || b.kind != Surface::Kind::conductor) return true;
  return &a != &b && !have_one_potential(a, b, place);
}

// Faces that would meet within a few cells are the tip of a wedge, and one or two links are only a corner.
void warn_of_slits(Setup& setup, const Network& network, Calipers& calipers) {
  constexpr double longest_tip = 5;
  const int enough = network.lattice.mesh.dimension;
  std::map<std::pair<int, int>, int> counts;
  for (const auto& [low, high, width] : network.layout.slits) {
    int& count = counts[std::minmax(low.surface, high.surface)];
    if (count == enough) continue;
    const Direction normal = calipers.normal(low);
    const double gap = width * std::abs(normal[low.outwards.axis]),
                 angle = std::acos(std::clamp(-dot(normal, calipers.normal(high)), -1.0, 1.0));
    if (gap <= longest_tip * angle || ++count < enough) continue;
    const Surface &a = network.surfaces.all[low.surface], &b = network.surfaces.all[high.surface];
    if (!may_differ(a, b, low.place)) continue;
    setup.warn(fmt::format(
        "the gap {} near {} is {:.2g} of a cell wide and holds no node, so particles in it feel a wrong "
        "field, or "
        "none; raise mesh.level until it is two cells wide, or fill it with a dielectric",
        &a == &b ? fmt::format("in '{}'", a.name) : fmt::format("between '{}' and '{}'", a.name, b.name),
        describe(low.place, network), gap));
  }
}

void advise_on_thickness(Setup& setup, const Network& network, Calipers& calipers, int body) {
  constexpr std::size_t most_faces = 1000;
  constexpr double narrowest = 1.5;
  std::vector<const Face*> faces;
  for (const Face& face : network.layout.faces)
    if (face.surface == body) faces.push_back(&face);
  const std::string& name = network.surfaces.all[body].name;
  const int degree = network.lattice.grid.degree;
  double least = degree + 1 - 1e-3;
  const Face* thinnest = nullptr;
  for (std::size_t k = 0; k < faces.size(); k += 1 + faces.size() / most_faces) {
    const std::optional<double> thickness = calipers.thickness(*faces[k], degree + 1);
    if (!thickness) continue;
    if (*thickness < 1 - 1e-3 && calipers.is_narrow(*faces[k], *thickness, narrowest))
      return setup.warn(
          fmt::format("the object '{}' is only {:.2g} of a cell across near {}, and thin in two directions, "
                      "so its charge "
                      "and the field around it can be far off; raise mesh.level until it is two cells across",
                      name, *thickness, describe(faces[k]->place, network)));
    if (*thickness < least) std::tie(least, thinnest) = std::pair(*thickness, faces[k]);
  }
  if (std::ranges::find(network.body, body) == network.body.end())
    setup.note(fmt::format(
        "the object '{}' lies between the nodes; the field sees it, but a particle in one of its cells also "
        "feels the field beyond it. If that matters, thicken it or raise mesh.level",
        name));
  else if (thinnest != nullptr)
    setup.note(fmt::format(
        "the object '{}' is {:.2g} cells thick near {}, so a particle beside it can feel some of the field "
        "beyond it. At degree {} it takes {} cells to shield fully; if that matters, thicken it or raise "
        "mesh.level",
        name, least, describe(thinnest->place, network), degree, degree + 1));
}

// The conducting walls and patches that hold a node, or that its links end at.
std::vector<int> walls_at(const Network& network, int node) {
  std::vector<int> found;
  const auto add = [&](int end) {
    if (network.is_on_wall(end)) std::ranges::copy(network.surfaces_of(end), std::back_inserter(found));
  };
  if (network.lattice.has_nodes_on_walls())
    add(network.holder[node]);
  else if (network.traced_place[node] >= 0)
    for (const NetworkLink& link : network.traced[network.traced_place[node]].links) add(link.far);
  return found;
}

// Each has a first surface that answers to charge.
std::set<std::pair<int, int>> find_seams(const Network& network) {
  const std::vector<Surface>& all = network.surfaces.all;
  std::set<std::pair<int, int>> seams;
  const auto join = [&](const std::vector<int>& some, const std::vector<int>& others, bool at_one_node) {
    for (const int a : some)
      for (const int b : others)
        if (a != b && (at_one_node || all[a].side == all[b].side) && all[a].answers_to_charge() &&
            !seams.contains({b, a}))
          seams.emplace(a, b);
  };
  for (const Network::TracedNode& own : network.traced) {
    const std::vector<int> walls = walls_at(network, own.node);
    join(walls, walls, true);
    for (int number = 0; number < network.lattice.headings() && !walls.empty(); ++number) {
      const NodeIndex next =
          network.lattice.stepped(network.lattice.index(own.node), Heading::numbered(number));
      if (network.lattice.is_inside(next)) join(walls, walls_at(network, network.lattice.node(next)), false);
    }
  }
  return seams;
}

void note_seams(Setup& setup, const Network& network) {
  std::map<int, std::vector<std::string>> neighbours;
  for (const auto& [own, other] : find_seams(network))
    neighbours[own].push_back(network.surfaces.all[other].name);
  for (const auto& [own, names] : neighbours) {
    const Surface& surface = network.surfaces.all[own];
    setup.note(fmt::format(
        "'{}' {} and abuts '{}', so its capacitance depends on the mesh, and grows without limit as that is "
        "refined; part them with a patch that has field = \"symmetry\", and is at least two cells wide",
        surface.name, surface.is_floating ? "floats" : "has a circuit", fmt::join(names, "' and '")));
  }
}

}  // namespace

void advise_on_layout(Setup& setup, const Network& network) {
  Calipers calipers(network);
  warn_of_slits(setup, network, calipers);
  for (int s = 0; s < network.surfaces.count(); ++s)
    if (network.surfaces.all[s].is_body()) advise_on_thickness(setup, network, calipers, s);
  note_seams(setup, network);
}

}  // namespace sparsepic
