#include "systems/solve/device/network_solver.hpp"

#include "systems/solve/sparse_solver.hpp"

namespace sparsepic {

NetworkSolver factorise_network(const Network& network) {
  const Lattice& lattice = network.lattice;
  std::vector<int> nodes, unknown(lattice.size());
  for (int node = 0; node < lattice.size(); ++node) {
    unknown[node] = static_cast<int>(nodes.size());
    if (network.is_free(node)) nodes.push_back(node);
  }
  SparseMatrix matrix{static_cast<int>(nodes.size()), {}};
  for (const int node : nodes)
    for (int number = 0; number < lattice.headings(); ++number) {
      const NetworkLink link = network.link(node, Heading::numbered(number));
      if (link.far == no_end || link.far == node) continue;
      matrix.entries.push_back({unknown[node], unknown[node], link.capacitance});
      if (!network.is_terminal(link.far))
        matrix.entries.push_back({unknown[node], unknown[link.far], -link.capacitance});
    }
  // No flux takes this way to the ground, but it gives the potential a zero.
  if (network.stubs.empty())
    matrix.entries.push_back({0, 0, lattice.vacuum_capacitance(lattice.first, {0, true})});

  return [nodes, solve = make_cholesky(matrix), values = std::vector<double>(nodes.size())](
             std::span<const double> charge, std::span<double> potential) mutable {
    for (std::size_t k = 0; k < nodes.size(); ++k) values[k] = charge[nodes[k]];
    solve(values);
    for (std::size_t k = 0; k < nodes.size(); ++k) potential[nodes[k]] = values[k];
  };
}

}  // namespace sparsepic
