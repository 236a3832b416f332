#include "systems/solve/device/electrodes.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/api/errors.hpp"

namespace sparsepic {
namespace {

bool has_given_potential(const Surface& surface) {
  return surface.kind == Surface::Kind::conductor && !surface.answers_to_charge();
}

bool varies_in_place(const Expression& potential) {
  return potential.uses(0) || potential.uses(1) || potential.uses(2);
}

void add_multiple(double factor, std::span<const double> values, std::span<double> sum) {
  parallel_each(values.size(), 0.3,
                [=, from = values.data(), to = sum.data()](std::size_t i) { to[i] += factor * from[i]; });
}

// As a uniform plasma would deposit it: the two ends of a link share the plasma along it.
std::vector<double> plasma_shares_of(const Network& network) {
  const Lattice& lattice = network.lattice;
  std::vector<double> shares(network.size);
  for (int node = 0; node < lattice.size(); ++node)
    for (int number = 0; number < lattice.headings() && network.is_exposed(node); ++number) {
      const NetworkLink link = network.link(node, Heading::numbered(number));
      const double volume = lattice.link_volume(lattice.index(node), Heading::numbered(number));
      if (network.is_exposed(link.far)) {
        shares[node] += volume / 2;
        continue;
      }
      shares[node] += volume * link.in_plasma / 2;
      shares[link.is_bare && link.far != no_end ? link.far : node] += volume * link.in_plasma / 2;
    }
  const double total = std::reduce(shares.begin(), shares.end());
  for (double& share : shares) share /= total;
  return shares;
}

}  // namespace

Electrodes::Electrodes(const Network& network, NetworkSolver solver)
    : network_(network),
      solver_(std::move(solver)),
      given_(network.surfaces.count()),
      part_given_(network.terminal_pieces.size()),
      undriven_(network.stubs.size()),
      readings_(given_.size()) {
  for (int s = 0; s < network.surfaces.count(); ++s) {
    const Surface& surface = network.surfaces.all[s];
    drives_.emplace_back(surface.potential);
    has_given_potential_ = has_given_potential_ || (has_given_potential(surface) && network.is_linked[s]);
    if (!surface.answers_to_charge()) continue;
    std::vector<double> unit(given_.size()), charge(network.size), potential(network.size);
    unit[s] = 1;
    set_terminals(
        unit, [&](std::size_t piece) { return unit[network.terminal_pieces[piece].surface]; }, potential);
    solve_free_nodes(charge, potential);
    vacuum_fields_.push_back({s, potential, conductor_charges(charge, potential)});
  }
}

void Electrodes::move_drives_to(double time) {
  const std::vector<Surface>& surfaces = network_.surfaces.all;
  const auto update = [&](int s, const Place& place, double& value) {
    const Expression& potential = surfaces[s].potential;
    if (!has_given_potential(surfaces[s]) || (has_drives_ && !potential.uses(3))) return;
    const Point point{place[0], place[1], place[2], time};
    value = drives_[s](point);
    if (!std::isfinite(value))
      throw RunError(describe_not_finite(potential, point, network_.lattice.mesh.geometry()));
  };
  for (int s = 0; s < network_.surfaces.count(); ++s)
    if (!varies_in_place(surfaces[s].potential)) update(s, {}, given_[s]);
  std::vector<double> sums(surfaces.size()), weights(surfaces.size());
  for (std::size_t k = 0; k < part_given_.size(); ++k) {
    const auto& [terminal, s, weight, place] = network_.terminal_pieces[k];
    if (varies_in_place(surfaces[s].potential))
      update(s, place, part_given_[k]);
    else
      part_given_[k] = given_[s];
    sums[s] += weight * part_given_[k];
    weights[s] += weight;
  }
  for (std::size_t s = 0; s < surfaces.size(); ++s)
    if (varies_in_place(surfaces[s].potential) && weights[s] > 0) given_[s] = sums[s] / weights[s];
  has_drives_ = true;
}

template <class PartPotential>
void Electrodes::set_terminals(std::span<const double> of_surface, const PartPotential& of_part,
                               std::span<double> potential) const {
  std::fill(std::ranges::copy(of_surface, potential.begin() + network_.terminal_of(0)).out, potential.end(),
            0.0);
  for (std::size_t k = 0; k < network_.terminal_pieces.size(); ++k)
    potential[network_.terminal_pieces[k].terminal] += network_.terminal_pieces[k].weight * of_part(k);
}

// A terminal's potential acts as a charge at the other end of each of its stubs, for this solve alone.
void Electrodes::solve_free_nodes(std::span<double> charge, std::span<double> potential) {
  const std::vector<Network::Stub>& stubs = network_.stubs;
  for (std::size_t k = 0; k < stubs.size(); ++k) undriven_[k] = charge[stubs[k].start];
  for (const auto& [start, terminal, capacitance] : stubs) charge[start] += capacitance * potential[terminal];
  solver_(charge.first(network_.lattice.size()), potential.first(network_.lattice.size()));
  for (std::size_t k = 0; k < stubs.size(); ++k) charge[stubs[k].start] = undriven_[k];
  for (const auto& [first, count, terminal] : network_.held_runs)
    std::fill_n(&potential[first], count, potential[terminal]);
}

// What particles have left on a terminal is in the flux from it, but is not the conductor's own.
std::vector<double> Electrodes::conductor_charges(std::span<const double> charge,
                                                  std::span<const double> potential) const {
  const int first = network_.terminal_of(0);
  std::vector<double> own(network_.size - first);
  for (std::size_t k = 0; k < own.size(); ++k) own[k] -= charge[first + k];
  for (const auto& [start, terminal, capacitance] : network_.stubs) {
    const double flux = capacitance * (potential[terminal] - potential[start]);
    own[terminal - first] += flux;
    if (start >= first) own[start - first] -= flux;
  }
  for (const Network::TerminalPiece& piece : network_.terminal_pieces)
    own[piece.surface] += piece.weight * own[piece.terminal - first];
  own.resize(given_.size());
  return own;
}

void Electrodes::neutralise(std::span<const ConductorLaw> laws, std::span<double> charge) {
  if (plasma_shares_.empty()) plasma_shares_ = plasma_shares_of(network_);
  double total = std::reduce(charge.begin(), charge.end());
  for (const VacuumField& field : vacuum_fields_) total += laws[field.surface].charge;
  add_multiple(-total, plasma_shares_, charge);
}

std::vector<double> Electrodes::meet_laws(std::span<const ConductorLaw> laws, std::span<const double> charges,
                                          bool lacks_zero) const {
  const auto count = std::ssize(vacuum_fields_);
  Eigen::MatrixXd matrix(count, count);
  Eigen::VectorXd wanted(count);
  for (int row = 0; row < count; ++row) {
    const int s = vacuum_fields_[row].surface;
    const ConductorLaw& law = laws[s];
    // If all conductors float, the first one is held at its law's potential, to give the potential a zero.
    // Its charge still comes out right, since the total is fixed.
    const double elastance = lacks_zero && row == 0 ? 0 : law.elastance;
    const double own = std::abs(vacuum_fields_[row].charges[s]);
    const double of_potential = elastance == ConductorLaw::isolated ? 0 : 1 / (1 + elastance * own);
    const double of_charge = elastance == ConductorLaw::isolated ? 1 / own : elastance * of_potential;
    for (int column = 0; column < count; ++column)
      matrix(row, column) = of_charge * vacuum_fields_[column].charges[s];
    matrix(row, row) += of_potential;
    wanted[row] = of_potential * law.potential + of_charge * (law.charge - charges[s]);
  }
  const Eigen::VectorXd found = matrix.partialPivLu().solve(wanted);
  return {found.begin(), found.end()};
}

void Electrodes::solve(double time, std::span<const ConductorLaw> laws, std::span<double> charge,
                       std::span<double> potential) {
  for (const auto& [first, count, terminal] : network_.held_runs) {
    charge[terminal] += std::reduce(&charge[first], &charge[first] + count);
    std::fill_n(&charge[first], count, 0.0);
  }
  const bool lacks_zero =
      !has_given_potential_ && std::ranges::all_of(vacuum_fields_, [&](const VacuumField& field) {
        return laws[field.surface].elastance == ConductorLaw::isolated;
      });
  if (lacks_zero) neutralise(laws, charge);
  move_drives_to(time);
  set_terminals(
      given_, [&](std::size_t piece) { return part_given_[piece]; }, potential);
  solve_free_nodes(charge, potential);
  if (lacks_zero && vacuum_fields_.empty()) {
    const double mean =
        std::transform_reduce(potential.begin(), potential.end(), plasma_shares_.begin(), 0.0);
    for (double& value : potential) value -= mean;
  }

  const std::vector<double> charges = conductor_charges(charge, potential);
  for (std::size_t s = 0; s < readings_.size(); ++s) readings_[s] = {given_[s], charges[s]};
  if (vacuum_fields_.empty()) return;
  const std::vector<double> found = meet_laws(laws, charges, lacks_zero);
  for (std::size_t k = 0; k < found.size(); ++k) {
    const VacuumField& field = vacuum_fields_[k];
    add_multiple(found[k], field.potential, potential);
    readings_[field.surface].potential = found[k];
    for (std::size_t s = 0; s < readings_.size(); ++s) readings_[s].charge += found[k] * field.charges[s];
  }
}

// This equals half the sum over the links of capacitance times the square of the drop.
double Electrodes::energy(std::span<const double> charge, std::span<const double> potential) const {
  double twice =
      std::transform_reduce(charge.begin(), charge.begin() + network_.lattice.size(), potential.begin(), 0.0);
  for (const auto& [start, terminal, capacitance] : network_.stubs) {
    const double drop = potential[terminal] - potential[start];
    twice += capacitance * drop * (network_.is_terminal(start) ? drop : potential[terminal]);
  }
  return twice / 2;
}

}  // namespace sparsepic
