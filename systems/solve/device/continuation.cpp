#include "systems/solve/device/continuation.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "systems/shared/splines/field_source.hpp"

namespace sparsepic {
namespace {

void add_to(Combination& sum, double factor, const Combination& terms) {
  for (const auto& [entry, weight] : terms) sum.push_back({entry, factor * weight});
}

Combination blend(double a, const Combination& first, double b, const Combination& second) {
  Combination sum;
  add_to(sum, a, first);
  add_to(sum, b, second);
  return sum;
}

// A known potential on a line, at a distance in cells.
struct LineSample {
  double at;
  Combination value;
};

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

// The nodes in bodies. Each is reached along axes, from the last nodes in the plasma.
class BodyNodes {
 public:
  struct Filling {
    Combination potential;
    Combination field;  // for each of its components, from the same one at other nodes
  };

  explicit BodyNodes(const Network& network) : network_(network), lattice_(network.lattice) {
    for (const auto& [node, links] : network.traced)
      for (int number = 0; number < lattice_.headings() && network.is_exposed(node); ++number)
        if (const NetworkLink& link = links[number]; meets_body(link))
          enter(node, Heading::numbered(number), link);
  }

  std::map<int, Filling> fillings() const {
    Solids solids(network_.surfaces, lattice_.mesh);
    std::map<int, Filling> found;
    for (const auto& [node, all_offers] : offers_) {
      // With plasma on both sides, either one's image would carry its charge through the body.
      const auto has_opposite = [&all = all_offers](const Offer& offer) {
        return std::ranges::count(all, offer.heading.opposite(), &Offer::heading) > 0;
      };
      std::vector<Offer> offers = all_offers;
      std::erase_if(offers, has_opposite);
      if (offers.empty() || !reaches_plasma(solids, lattice_.index(node))) continue;
      double total = 0;
      for (const Offer& offer : offers) total += offer.weight;
      for (const Offer& offer : offers) {
        add_to(found[node].potential, offer.weight / total, offer.filling.potential);
        add_to(found[node].field, offer.weight / total, offer.filling.field);
      }
    }
    return found;
  }

 private:
  struct Offer {
    Heading heading;
    int steps;
    double weight;
    Filling filling;
  };

  bool meets_body(const NetworkLink& link) const {
    if (network_.is_exposed(link.far)) return false;
    return !link.is_bare || (link.far != no_end && !network_.is_on_wall(link.far));
  }

  bool reaches_plasma(Solids& solids, const NodeIndex& at) const {
    const double reach = (lattice_.grid.degree + 1) / 2.0 - 1e-6;
    for (int axis = 0; axis < lattice_.mesh.dimension; ++axis) {
      const double place = lattice_.in_cells(at)[axis];
      if (!lattice_.axes[axis].walled && (place < reach || place > lattice_.axes[axis].end() - reach))
        return true;
    }
    return solids.body_throughout(lattice_.around(at, at, reach)).value_or(Solids::plasma) == Solids::plasma;
  }

  // From the node back through the plasma, as far as it goes.
  std::vector<LineSample> behind(int node, const Heading& heading, std::size_t most) const {
    std::vector<LineSample> samples{{0, {{node, 1}}}};
    while (samples.size() < most && !network_.is_terminal(node)) {
      const NetworkLink link = network_.link(node, heading.opposite());
      if (!network_.is_exposed(link.far) && !(network_.is_terminal(link.far) && link.is_bare)) break;
      node = link.far;
      samples.push_back({samples.back().at + link.length, {{node, 1}}});
    }
    return samples;
  }

  // The potential so many cells past the node. No weight is large, however near the node is to the surface.
  static Combination continued(const NetworkLink& link, const std::vector<LineSample>& samples, int steps) {
    constexpr double steepest = 4;
    if (!link.is_bare) {
      if (samples.size() < 2) return samples[0].value;
      const double ratio = std::min(steps / samples[1].at, steepest);
      return blend(1 + ratio, samples[0].value, -ratio, samples[1].value);
    }
    const Combination conductor{{link.far, 1}};
    const double mirror = steps - 2 * link.length;
    LineSample nearer{-link.length, conductor};
    for (const LineSample& sample : samples) {
      if (sample.at >= mirror) {
        const double share = (mirror - nearer.at) / (sample.at - nearer.at);
        return blend(2, conductor, -1, blend(1 - share, nearer.value, share, sample.value));
      }
      nearer = sample;
    }
    const double ratio = std::min((mirror + link.length) / (nearer.at + link.length), steepest);
    return blend(1 + ratio, conductor, -ratio, nearer.value);
  }

  // A node that a slanting surface hides may be some steps from the plasma along every axis. The fewest win.
  void enter(int node, const Heading& heading, const NetworkLink& link) {
    const int depth = lattice_.mesh.dimension + lattice_.grid.degree - 1;
    const std::vector<LineSample> samples = behind(node, heading, depth + 1);
    const int previous = samples.size() > 1 && network_.is_exposed(samples[1].value[0].entry)
                             ? samples[1].value[0].entry
                             : node;
    for (int steps = 1; steps <= depth; ++steps) {
      const NodeIndex at = lattice_.stepped(lattice_.index(node), heading, steps);
      if (!lattice_.is_stored(at) || network_.is_exposed(lattice_.node(at))) return;
      std::vector<Offer>& offers = offers_[lattice_.node(at)];
      if (!offers.empty() && offers[0].steps < steps) continue;
      if (!offers.empty() && offers[0].steps > steps) offers.clear();
      const double beyond = std::min(steps, 2), below_surface = steps - link.in_plasma;
      offers.push_back({heading,
                        steps,
                        1 / (below_surface * below_surface + 1e-4),
                        {continued(link, samples, steps), {{node, 1 + beyond}, {previous, -beyond}}}});
    }
  }

  const Network& network_;
  const Lattice& lattice_;
  std::map<int, std::vector<Offer>> offers_;
};

// All the rules together. Past a wall, they are the images of a mesh without objects.
class ContinuedValues {
 public:
  explicit ContinuedValues(const Network& network)
      : in_bodies(BodyNodes(network).fillings()), network_(network), lattice_(network.lattice) {}

  const std::map<int, BodyNodes::Filling> in_bodies;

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
  Combination slope(int node, int axis) const {
    std::vector<LineSample> samples{{0, {{node, 1}}}};
    for (const bool is_high : {false, true}) {
      const NetworkLink link = network_.link(node, {axis, is_high});
      const double sign = is_high ? 1 : -1;
      if (!is_usable(node, link)) continue;
      if (link.far == no_end && lattice_.has_nodes_on_walls()) return {};
      if (link.far == no_end)
        samples.push_back({sign, {{node, 1}}});
      else if (network_.is_on_wall(link.far))
        samples.push_back({sign, {{link.far, 1 / link.length}, {node, 1 - 1 / link.length}}});
      else
        samples.push_back({sign * link.length, {{link.far, 1}}});
    }
    if (const int next = samples.back().value[0].entry;
        samples.size() == 2 && next != node && network_.is_exposed(next))
      if (const NetworkLink link = network_.link(next, {axis, samples[1].at > 0});
          link.far != no_end && is_usable(next, link))
        samples.push_back({samples[1].at * (1 + link.length), {{link.far, 1}}});
    return slope_through(samples);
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

void Combinations::add(int target, Combination terms) {
  std::ranges::stable_sort(terms, {}, &WeightedEntry::entry);
  for (auto next = terms.begin(); next != terms.end();) {
    WeightedEntry sum{next->entry, 0};
    for (; next != terms.end() && next->entry == sum.entry; ++next) sum.weight += next->weight;
    if (sum.weight != 0) terms_.push_back(sum);
  }
  targets_.push_back(target);
  starts_.push_back(terms_.size());
}

void Combinations::apply(const double* from, double* to) const {
  for (std::size_t row = 0; row < targets_.size(); ++row) {
    double sum = 0;
    for (std::size_t k = starts_[row]; k < starts_[row + 1]; ++k)
      sum += terms_[k].weight * from[terms_[k].entry];
    to[targets_[row]] = sum;
  }
}

void Combinations::hand_back(const double* given, double* table) const {
  for (const int target : targets_) table[target] = 0;
  for (std::size_t row = 0; row < targets_.size(); ++row)
    for (std::size_t k = starts_[row]; k < starts_[row + 1]; ++k)
      table[terms_[k].entry] += terms_[k].weight * given[targets_[row]];
}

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
