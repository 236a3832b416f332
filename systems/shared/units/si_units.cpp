#include "systems/shared/units/si_units.hpp"

#include <cmath>

namespace sparsepic {

SiUnits::SiUnits(const std::optional<Units>& units, int dimension) : known(units.has_value()) {
  using namespace si;
  const auto [density, volts] = units.value_or(Units{});
  const double debye_length = std::sqrt(permittivity * volts / (density * elementary_charge));
  const double thermal_speed = std::sqrt(elementary_charge * volts / electron_mass);
  const auto unit = [&](double factor, double m, double kg, double s, double amperes) {
    return SiUnit{units ? factor : 1, {m, kg, s, amperes, 0, 0, 0}};
  };
  length = unit(debye_length, 1, 0, 0, 0);
  time = unit(debye_length / thermal_speed, 0, 0, 1, 0);
  mass = unit(electron_mass, 0, 1, 0, 0);
  charge = unit(elementary_charge, 0, 0, 1, 1);
  momentum = unit(electron_mass * thermal_speed, 1, 1, -1, 0);
  weight = unit(density * std::pow(debye_length, dimension), dimension - 3, 0, 0, 0);  // in 2D, per metre
  charge_density = unit(elementary_charge * density, -3, 0, 1, 1);
  number_density = unit(density, -3, 0, 0, 0);
  velocity = unit(thermal_speed, 1, 0, -1, 0);
  temperature = unit(elementary_charge * volts, 2, 1, -2, 0);
  potential = unit(volts, 2, 1, -3, -1);
  field = unit(volts / debye_length, 1, 1, -3, -1);
}

}  // namespace sparsepic
