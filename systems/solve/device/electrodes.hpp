// The conductors of a network. The field is first found with those that answer to their charge grounded. Each
// of these then adds its own vacuum field, times the potential at which all their laws hold.
#pragma once

#include <span>
#include <vector>

#include "systems/shared/conductors/conductors.hpp"
#include "systems/solve/device/network_solver.hpp"

namespace sparsepic {

class Electrodes {
 public:
  Electrodes(const Network& network, NetworkSolver solver);

  // Laws and readings are by surface. The charge, of nodes and terminals, gains any neutralising background.
  void solve(double time, std::span<const ConductorLaw> laws, std::span<double> charge,
             std::span<double> potential);
  std::span<const ConductorReading> readings() const { return readings_; }
  // Of the last solve's field.
  double energy(std::span<const double> charge, std::span<const double> potential) const;

 private:
  void move_drives_to(double time);
  // From the surfaces' potentials, as `of_part` gives them for each piece of a wall.
  template <class PartPotential>
  void set_terminals(std::span<const double> of_surface, const PartPotential& of_part,
                     std::span<double> potential) const;
  void solve_free_nodes(std::span<double> charge, std::span<double> potential);
  // By surface.
  std::vector<double> conductor_charges(std::span<const double> charge,
                                        std::span<const double> potential) const;
  void neutralise(std::span<const ConductorLaw> laws, std::span<double> charge);
  // Of the conductors that answer to their charge, which is given with all of them grounded.
  std::vector<double> meet_laws(std::span<const ConductorLaw> laws, std::span<const double> charges,
                                bool lacks_zero) const;

  struct VacuumField {
    int surface;
    std::vector<double> potential;  // with that surface at 1
    std::vector<double> charges;    // by surface
  };

  const Network& network_;
  NetworkSolver solver_;
  std::vector<Evaluator> drives_;           // by surface
  std::vector<double> given_, part_given_;  // by surface and by part of a terminal; 0 where the solve decides
  bool has_drives_ = false, has_given_potential_ = false;
  std::vector<VacuumField> vacuum_fields_;
  std::vector<double> plasma_shares_;  // of its volume, by node and terminal; made when first needed
  std::vector<double> undriven_;       // by stub, the charge at its start
  std::vector<ConductorReading> readings_;
};

}  // namespace sparsepic
