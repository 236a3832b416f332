#include "systems/solve/capacitance/mending.hpp"

#include <algorithm>
#include <cmath>

#include "systems/shared/splines/images.hpp"

namespace sparsepic {
namespace {

// A wall conducts unless some free node faces a plane of symmetry there.
Boundaries box_walls(const Network& network) {
  Boundaries boundary = network.lattice.mesh.boundary;
  std::ranges::replace(boundary, Boundary::symmetry, Boundary::conductor);
  for (const auto& [node, links] : network.traced)
    for (int side = 0; side < network.lattice.headings() && network.is_free(node); ++side)
      if (links[side].far == no_end) boundary[side] = Boundary::symmetry;
  return boundary;
}

}  // namespace

Mending::Mending(const Network& network) : boundary(box_walls(network)) {
  if (std::ranges::count(boundary, Boundary::conductor) == 0) {
    drain = point_of(static_cast<int>(std::ranges::find(network.exposed, 1) - network.exposed.begin()));
    drain_capacitance = network.lattice.inner_capacitance(0);
  }
  for (const Network::TracedNode& own : network.traced)
    if (network.is_free(own.node)) compare(network, own.node);
  if (drain >= 0 && network.traced_place[points[drain]] < 0) compare(network, points[drain]);
}

int Mending::point_of(int node) {
  const auto [found, is_new] = point_of_.try_emplace(node, points.size());
  if (is_new) points.push_back(node);
  return found->second;
}

void Mending::compare(const Network& network, int node) {
  const Lattice& lattice = network.lattice;
  const NodeIndex at = lattice.index(node);
  std::map<int, double> excess;
  double diagonal = 0;
  for (int side = 0; side < lattice.headings(); ++side) {
    const Heading heading = Heading::numbered(side);
    const NetworkLink link = network.link(node, heading);
    const double own = link.capacitance / network.permittivity_of(network.body[node]);
    excess[node] += own;
    if (link.far != no_end && !network.is_terminal(link.far)) excess[link.far] -= own;

    const AxisImages images(lattice.grid, boundary, heading.axis);
    NodeIndex next = lattice.stepped(at, heading);
    if (!lattice.is_inside(next) && boundary[side] == Boundary::symmetry) continue;
    const Image image = images.of(next[heading.axis]);
    next[heading.axis] = static_cast<int>(images.first_free + image.free_node);
    const double in_box = lattice.vacuum_capacitance(at, heading);
    diagonal += in_box;
    excess[node] -= in_box;
    excess[lattice.node(next)] += image.sign * in_box;
  }
  // A network without a terminal needs the drain too.
  if (drain >= 0 && points[drain] == node && !network.stubs.empty()) excess[node] -= drain_capacitance;
  const double scale = diagonal / (diagonal + std::max(excess[node], 0.0));
  std::erase_if(excess, [&](const auto& term) { return std::abs(term.second) < 1e-13 * diagonal; });
  if (excess.empty()) return;
  Equation& equation = equations.emplace_back(Equation{point_of(node), {}, scale});
  for (const auto& [other, weight] : excess) equation.excess.push_back({point_of(other), weight});
}

}  // namespace sparsepic
