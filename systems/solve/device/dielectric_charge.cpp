#include "systems/solve/device/dielectric_charge.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace sparsepic {

DielectricCharge::DielectricCharge(const Network& network)
    : lattice_(network.lattice), permittivity_(lattice_.size()) {
  std::map<int, int> taken_by;
  for (int node = 0; node < lattice_.size(); ++node) {
    permittivity_[node] = network.permittivity_of(network.body[node]);
    if (network.holder[node] != no_end) continue;
    const int nearest = lattice_.node(lattice_.nearest_inside(lattice_.index(node)));
    permittivity_[node] = network.permittivity_of(network.body[nearest]);
    taken_by[node] = nearest;
  }
  // Under a coating, the way to a conductor's node is partly through the conductor.
  for (const auto& [node, links] : network.traced)
    for (int number = 0; number < lattice_.headings() && network.is_free(node); ++number) {
      const NetworkLink& link = links[number];
      const Heading heading = Heading::numbered(number);
      const NodeIndex next = lattice_.stepped(lattice_.index(node), heading);
      if (!network.is_terminal(link.far) || network.is_free(lattice_.node(next))) continue;
      if (!lattice_.is_inside(next)) taken_by[lattice_.node(next)] = link.far;
      const double coating =
          lattice_.vacuum_capacitance(lattice_.index(node), heading) / link.capacitance - link.in_plasma;
      if (network.is_exposed(node) && !link.is_bare && coating > 0)
        permittivity_[lattice_.node(next)] = (1 - link.in_plasma) / coating;
    }
  past_walls_.assign(taken_by.begin(), taken_by.end());
}

void DielectricCharge::deposit(const std::array<double, 3>& position, double charge,
                               std::span<double> sums) const {
  const int dimension = lattice_.mesh.dimension;
  NodeIndex low{};
  Place fraction{};
  for (int axis = 0; axis < dimension; ++axis) {
    const MeshAxis& own = lattice_.axes[axis];
    const double cells =
        std::min(lattice_.mesh.along(axis).fraction(position[axis]) * own.end(), own.highest());
    const double from_first = cells - own.node_place(lattice_.grid.degree, 0);
    low[axis] = std::min(static_cast<int>(std::floor(from_first)),
                         lattice_.last[axis] - (own.walled && lattice_.has_nodes_on_walls() ? 1 : 0));
    fraction[axis] = from_first - low[axis];
  }
  std::array<int, 8> nodes{};
  std::array<double, 8> shares{};
  double total = 0;
  for (int corner = 0; corner < 1 << dimension; ++corner) {
    NodeIndex at = low;
    double share = 1;
    for (int axis = 0; axis < dimension; ++axis) {
      const int steps = corner >> axis & 1;
      at = lattice_.stepped(at, {axis, true}, steps);
      share *= steps == 1 ? fraction[axis] : 1 - fraction[axis];
    }
    nodes[corner] = lattice_.node(at);
    total += shares[corner] = share * permittivity_[nodes[corner]];
  }
  for (int corner = 0; corner < 1 << dimension; ++corner)
    sums[nodes[corner]] += charge * shares[corner] / total;
}

void DielectricCharge::add(std::span<const double> sums, std::span<double> charges) const {
  parallel_each(sums.size(), 0.3,
                [from = sums.data(), to = charges.data()](std::size_t node) { to[node] += from[node]; });
  for (const auto& [node, end] : past_walls_) charges[end] += std::exchange(charges[node], 0);
}

}  // namespace sparsepic
