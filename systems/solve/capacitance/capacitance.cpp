// Solves a network by the capacitance matrix method.
//
// Divided by its own permittivity, a free node's equation is that of the empty box, unless the node lies
// beside a surface. So the potential is that of the empty box, if each such node carries the right charge.
// Those charges follow from a dense system with one equation for each, which is factorised if it is small,
// and otherwise iterated. Inside a conductor the box's potential is meaningless, and no equation uses it.
//
// A box without a conducting wall could not hold a net charge. One node, the *drain*, then has a capacitor to
// the ground, and its equation is mended like any other that the network does not share.
#include "systems/solve/capacitance/capacitance.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <numeric>
#include <utility>

#include "systems/shared/simd/dispatch.hpp"
#include "systems/solve/capacitance/box_green.hpp"
#include "systems/solve/capacitance/box_solver.hpp"
#include "systems/solve/capacitance/mending.hpp"

namespace sparsepic {
namespace {

class CapacitanceSolver {
 public:
  CapacitanceSolver(const Network& network, const IterationLimits& limits, const BoxKernels& kernels)
      : lattice_(network.lattice),
        mending_(network),
        box_(lattice_, mending_.boundary, mending_.points, kernels),
        factors_(lattice_.size()),
        plain_charge_(lattice_.size()),
        on_points_(mending_.points.size()),
        at_points_(on_points_.size()),
        unknowns_(mending_.equations.size()) {
    for (int node = 0; node < lattice_.size(); ++node)
      factors_[node] = 1 / network.permittivity_of(network.body[node]);
    const BoxGreen green(lattice_, mending_.boundary);
    DenseSystem system{{},
                       [&](std::span<const int> chosen) { return block(green, chosen); },
                       [this](const double* unknowns, double* product) { multiply(unknowns, product); },
                       kernels};
    for (const Mending::Equation& equation : mending_.equations)
      system.places.push_back(
          lattice_.coordinates(lattice_.in_cells(lattice_.index(mending_.points[equation.point]))));
    // Beyond this, the factors would take long to find, and longer to read than an iteration takes.
    const double most_to_factorise = std::clamp(std::sqrt(32.0 * lattice_.size()), 2000.0, 3500.0);
    solve_ = static_cast<double>(unknowns_.size()) <= most_to_factorise ? factorise_dense(system)
                                                                        : iterate_dense(system, limits);
  }

  void operator()(std::span<const double> charge, std::span<double> potential) {
    double* const plain = plain_charge_.data();
    parallel_each(charge.size(), 0.3,
                  [plain, from = charge.data(), factors = factors_.data()](std::size_t node) {
                    plain[node] = factors[node] * from[node];
                  });
    // The charge that stands for a very short stub's potential is huge, and would cost the box its digits.
    for (std::size_t k = 0; k < unknowns_.size(); ++k)
      unknowns_[k] = std::exchange(plain[mending_.points[mending_.equations[k].point]], 0);
    const double drained =
        mending_.drain < 0 ? 0 : drain(plain_charge_.span(), mending_.points[mending_.drain]);
    box_.begin(plain, at_points_.data());
    lift(at_points_, mending_.drain, drained);
    for (std::size_t k = 0; k < unknowns_.size(); ++k)
      unknowns_[k] = mending_.equations[k].scale * (unknowns_[k] - excess_in(k));

    solve_(unknowns_);
    const double also_drained = place(unknowns_.data());
    box_.finish(on_points_.data(), potential.data());
    if (mending_.drain >= 0) lift(potential, mending_.points[mending_.drain], drained + also_drained);
  }

 private:
  // Returns what the drain takes.
  static double drain(std::span<double> charges, int at) {
    const double total = std::reduce(charges.begin(), charges.end());
    charges[at] -= total;
    return total;
  }

  double place(const double* unknowns) {
    std::ranges::fill(on_points_, 0.0);
    for (std::size_t k = 0; k < unknowns_.size(); ++k) on_points_[mending_.equations[k].point] = unknowns[k];
    return mending_.drain < 0 ? 0 : drain(on_points_, mending_.drain);
  }

  // Adds the constant that gives the drain the potential of its capacitor.
  void lift(std::span<double> potentials, int at, double drained) const {
    if (at < 0) return;
    const double constant = drained / mending_.drain_capacitance - potentials[at];
    for (double& value : potentials) value += constant;
  }

  double excess_in(std::size_t equation) const {
    double sum = 0;
    for (const auto& [point, weight] : mending_.equations[equation].excess) sum += weight * at_points_[point];
    return sum;
  }

  void multiply(const double* unknowns, double* product) {
    const double drained = place(unknowns);
    box_.respond(on_points_.data(), at_points_.data());
    lift(at_points_, mending_.drain, drained);
    for (std::size_t k = 0; k < unknowns_.size(); ++k)
      product[k] = mending_.equations[k].scale * (unknowns[k] + excess_in(k));
  }

  std::vector<double> block(const BoxGreen& green, std::span<const int> chosen) const {
    const auto index_of = [&](int point) { return lattice_.index(mending_.points[point]); };
    // Seen from a small piece of a surface, the drain would only stand in for all the other pieces.
    const bool has_drain = mending_.drain >= 0 && chosen.size() == unknowns_.size();
    const auto via_drain = [&](int point) {
      return has_drain ? green(index_of(point), index_of(mending_.drain)) : 0;
    };
    const double constant = has_drain ? via_drain(mending_.drain) + 1 / mending_.drain_capacitance : 0;
    const std::size_t count = chosen.size();
    std::vector<NodeIndex> sources;
    std::vector<double> offsets, rows(count * count), potentials(count);
    // By point, its weight in each of the equations.
    std::map<int, Combination> uses;
    for (std::size_t row = 0; row < count; ++row) {
      const Mending::Equation& equation = mending_.equations[chosen[row]];
      sources.push_back(index_of(equation.point));
      offsets.push_back(constant - via_drain(equation.point));
      rows[row * count + row] = equation.scale;
      for (const auto& [point, weight] : equation.excess)
        uses[point].push_back({static_cast<int>(row), equation.scale * weight});
    }
    for (const auto& [point, in_rows] : uses) {
      const NodeIndex at = index_of(point);
      const double own = via_drain(point);
      for (std::size_t k = 0; k < count; ++k) potentials[k] = green(at, sources[k]) + offsets[k] - own;
      for (const auto& [row, weight] : in_rows)
        for (std::size_t k = 0; k < count; ++k) rows[row * count + k] += weight * potentials[k];
    }
    return rows;
  }

  const Lattice& lattice_;
  Mending mending_;
  BoxSolver box_;
  Buffer<double> factors_, plain_charge_;  // by node
  std::vector<double> on_points_, at_points_, unknowns_;
  DenseSolver solve_;
};

}  // namespace

NetworkSolver make_capacitance_solver(const Network& network, const IterationLimits& limits, Isa isa) {
  const BoxKernels kernels = with_isa(isa, []<Isa Set>() { return box_kernels<Set>(); });
  return [solver = std::make_shared<CapacitanceSolver>(network, limits, kernels)](
             std::span<const double> charge, std::span<double> potential) { (*solver)(charge, potential); };
}

}  // namespace sparsepic
