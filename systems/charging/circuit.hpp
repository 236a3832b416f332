// A conductor's series circuit, L I' + R I + q / C = V(t) - phi with q' = I, from one step to the next.
//
// Derivatives are backward differences of second order, and of first order in the first step. They make the
// new phi a linear function of the new q, which the solve meets together with Poisson's equation. Such a
// scheme is stable for any R, L and C, and a time constant far below the step dies away without ringing.
#pragma once

#include <cstdint>

#include "systems/shared/conductors/conductors.hpp"
#include "systems/shared/surfaces/surfaces.hpp"

namespace sparsepic {

// Of the two steps before the one in hand. The charge is all that has come through the circuit since t = 0.
struct CircuitMemory {
  double charge = 0, earlier_charge = 0;
  double current = 0, earlier_current = 0;
};

class CircuitStep {
 public:
  CircuitStep(const CircuitMemory& memory, std::int64_t step, double dt)
      : memory_(memory),
        is_start_(step == 0),
        time_(step > 1 ? 2 * dt / 3 : dt),
        lead_(step > 1 ? 1.0 / 3 : 0) {}

  // Its `charge` is the circuit's share alone. At t = 0, no charge has passed a resistor or a coil.
  ConductorLaw law(const SeriesCircuit& circuit, double generator) const {
    const double elastance = circuit.capacitance ? 1 / *circuit.capacitance : 0;
    const double impedance = circuit.resistance + circuit.inductance / time_;
    if (is_start_) return {generator, impedance > 0 ? ConductorLaw::isolated : elastance, 0};
    return {generator + circuit.inductance * base_current() / time_ - elastance * base_charge(),
            impedance / time_ + elastance, base_charge()};
  }

  // For the next step, once this one's charge is known.
  CircuitMemory ending_with(double charge) const {
    return {charge, memory_.charge, is_start_ ? 0 : (charge - base_charge()) / time_, memory_.current};
  }

 private:
  // A derivative is the new value less its base, over `time_`.
  double base_charge() const { return memory_.charge + lead_ * (memory_.charge - memory_.earlier_charge); }
  double base_current() const {
    return memory_.current + lead_ * (memory_.current - memory_.earlier_current);
  }

  CircuitMemory memory_;
  bool is_start_;
  double time_, lead_;
};

}  // namespace sparsepic
