#include "systems/solve/device/continuation.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "systems/shared/splines/field_source.hpp"
#include "systems/solve/device/body_nodes.hpp"

namespace sparsepic {
namespace {

// At 0, of the polynomial through the samples.
Combination slope_through(const std::vector<LineSample>& samples) {
  Combination slope;
  for (const LineSample& own : samples) {
    double value = 1, derivative = 0;
    for (const LineSample& other : samples) {
      if (&other == &own) continue;
      derivative = (value - derivative * other.at) / (own.at - other.at);
      value *= -other.at / (own.at - other.at);
    }
    add_to(slope, derivative, own.value);
  }
  return slope;
}

// All the rules together. Past a wall, they are the images of a mesh without objects.
class ContinuedValues {
 public:
  explicit ContinuedValues(const Network& network)
      : in_bodies(fill_bodies(network)), network_(network), lattice_(network.lattice) {}

  const std::map<int, BodyFilling> in_bodies;

  // At any index.
  Combination potential(const NodeIndex& at) const {
    if (lattice_.is_stored(at))
      if (const auto found = in_bodies.find(lattice_.node(at)); found != in_bodies.end())
        return found->second.potential;
    if (lattice_.is_inside(at)) return {{lattice_.node(at), 1}};
    const BoxSide side = wall_before(at);
    const Combination image = potential(mirrored(at, side));
    return is_conducting(at, side) ? blend(2, on_wall(at, side), -1, image) : image;
  }

  Combination centred_slope(const NodeIndex& at, int axis) const {
    return blend(0.5, potential(lattice_.stepped(at, {axis, true})), -0.5,
                 potential(lattice_.stepped(at, {axis, false})));
  }

  // At a free node. In the plasma, it uses nothing from beyond a surface.
  //
  // The slope along a short stub is that on the conductor itself, which the node's own charge can cancel.
  // Cold particles would then stall there. So the shorter the stub, the more the slope comes from the other
  // side alone.
  Combination slope(int node, int axis) const {
    std::vector<LineSample> sides;
    for (const bool is_high : {false, true}) {
      const NetworkLink link = network_.link(node, {axis, is_high});
      const double sign = is_high ? 1 : -1;
      if (!is_usable(node, link)) continue;
      if (link.far == no_end && lattice_.has_nodes_on_walls()) return {};
      if (link.far == no_end)
        sides.push_back({sign, {{node, 1}}});
      else if (network_.is_on_wall(link.far))
        sides.push_back({sign, {{link.far, 1 / link.length}, {node, 1 - 1 / link.length}}});
      else
        sides.push_back({sign * link.length, {{link.far, 1}}});
    }
    if (sides.empty()) return {};
    if (sides.size() == 1) return one_sided_slope(node, axis, sides[0]);
    if (std::abs(sides[1].at) < std::abs(sides[0].at)) std::swap(sides[0], sides[1]);
    const double centred = std::abs(sides[0].at / sides[1].at);
    return blend(centred, slope_through({{0, {{node, 1}}}, sides[0], sides[1]}), 1 - centred,
                 one_sided_slope(node, axis, sides[1]));
  }

  // Of those that an index lies past, a plane of symmetry comes first.
  BoxSide wall_before(const NodeIndex& at) const {
    BoxSide side;
    for (int axis = 0; axis < lattice_.mesh.dimension; ++axis) {
      if (lattice_.is_inside(at, axis)) continue;
      side = {axis, at[axis] > lattice_.last[axis]};
      if (!is_conducting(at, side)) break;
    }
    return side;
  }

  bool is_conducting(const NodeIndex& at, const BoxSide& side) const { return wall_end(at, side) != no_end; }

  NodeIndex mirrored(NodeIndex at, const BoxSide& side) const {
    const int beyond = lattice_.has_nodes_on_walls() ? 0 : side.is_high ? 1 : -1;
    at[side.axis] = 2 * (side.is_high ? lattice_.last : lattice_.first)[side.axis] + beyond - at[side.axis];
    return at;
  }

 private:
  Combination one_sided_slope(int node, int axis, const LineSample& side) const {
    std::vector<LineSample> samples{{0, {{node, 1}}}, side};
    if (const int next = side.value[0].entry; next != node && network_.is_exposed(next))
      if (const NetworkLink link = network_.link(next, {axis, side.at > 0});
          link.far != no_end && is_usable(next, link))
        samples.push_back({side.at * (1 + link.length), {{link.far, 1}}});
    return slope_through(samples);
  }

  bool is_usable(int node, const NetworkLink& link) const {
    return !network_.is_exposed(node) || link.is_bare || network_.is_exposed(link.far);
  }

  int wall_end(const NodeIndex& at, const BoxSide& side) const {
    const int node = lattice_.node(lattice_.nearest_inside(at));
    const bool is_in_conductor = !network_.is_free(node) && !network_.is_on_wall(network_.holder[node]);
    return is_in_conductor ? no_end : network_.link(node, side).far;
  }

  // Past a corner, the wall's own potential goes on in a straight line.
  Combination on_wall(NodeIndex at, const BoxSide& side) const {
    const NodeIndex nearest = lattice_.nearest_inside(at);
    at[side.axis] = nearest[side.axis];
    if (lattice_.has_nodes_on_walls()) return potential(at);
    const int own = wall_end(nearest, side);
    Combination sum{{own, 1}};
    for (int axis = 0; axis < lattice_.mesh.dimension; ++axis) {
      const int past = at[axis] - nearest[axis];
      const int inner = past == 0 ? no_end : wall_end(lattice_.stepped(nearest, {axis, past < 0}), side);
      if (inner != no_end) add_to(sum, std::abs(past), {{own, 1}, {inner, -1}});
    }
    return sum;
  }

  const Network& network_;
  const Lattice& lattice_;
};

void mend_field(const Network& network, const ContinuedValues& values, int axis, Continuation& continuation) {
  const Lattice& lattice = network.lattice;
  const int offset = axis * lattice.size();
  const auto from_slope = [&](int node, const Combination& slope) {
    continuation.field_from_potential.add(offset + node,
                                          blend(-1 / lattice.axes[axis].width(), slope, 0, {}));
  };
  const auto from_field = [&](int node, Combination terms) {
    for (WeightedEntry& term : terms) term.entry += offset;
    continuation.field_from_field.add(offset + node, terms);
  };
  for (const auto& [node, filling] : values.in_bodies) from_field(node, filling.field);
  for (int node = 0; node < lattice.size(); ++node) {
    const bool is_past_wall = network.holder[node] == no_end;
    if ((!is_past_wall && network.traced_place[node] < 0) || values.in_bodies.contains(node)) continue;
    NodeIndex at = lattice.index(node);
    if (network.is_free(node)) {
      from_slope(node, values.slope(node, axis));
      continue;
    }
    double sign = 1;
    while (!lattice.is_inside(at) && !values.is_conducting(at, values.wall_before(at))) {
      if (values.wall_before(at).axis == axis) sign = -sign;
      at = values.mirrored(at, values.wall_before(at));
    }
    if (lattice.node(at) != node)
      from_field(node, {{lattice.node(at), sign}});
    else
      from_slope(node, is_past_wall || network.is_on_wall(network.holder[node])
                           ? values.centred_slope(at, axis)
                           : Combination{});
  }
}

}  // namespace

Continuation::Continuation(const Network& network) {
  const Lattice& lattice = network.lattice;
  const ContinuedValues values(network);
  for (int node = 0; node < lattice.size(); ++node)
    if (network.holder[node] == no_end || (!network.is_exposed(node) && values.in_bodies.contains(node)))
      potential.add(node, values.potential(lattice.index(node)));
  for (int axis = 0; axis < lattice.mesh.dimension && !uses_slope(lattice.mesh); ++axis)
    mend_field(network, values, axis, *this);
}

}  // namespace sparsepic
