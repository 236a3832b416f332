#include "systems/collide/input/argon.hpp"

#include <algorithm>
#include <cmath>

#include "systems/collide/input/cross_section.hpp"

namespace sparsepic {
namespace {

// The fits take eV in the centre-of-mass frame, and give units of 1e-20 square metres.
namespace fits {

using std::pow;

constexpr double excitation_threshold = 11.5, ionization_threshold = 15.8, opal_width = 10;

double elastic(double e) {
  const double low = 6 / pow(1 + e / 0.1 + pow(e / 0.6, 2), 3.3);
  const double high =
      1.1 * pow(e, 1.4) / (1 + pow(e / 15, 1.2)) / std::sqrt(1 + pow(e / 5.5, 2.5) + pow(e / 60, 4.1));
  return std::abs(low - high) + 0.05 / pow(1 + e / 10, 2) + 0.01 * pow(e, 3) / (1 + pow(e / 12, 6));
}

double excitation(double e) {
  const double u = e - excitation_threshold;
  return 0.034 * pow(u, 1.1) * (1 + pow(e / 15, 2.8)) / (1 + pow(e / 23, 5.5)) +
         0.023 * u / pow(1 + e / 80, 1.9);
}

double ionization(double e) {
  const double u = e - ionization_threshold;
  return 970 * u / pow(70 + e, 2) + 0.06 * u * u * std::exp(-e / 9);
}

double ion_lab_energy(double e) { return 2 * std::max(e, 1e-4); }

double ion_elastic(double e) {
  const double lab = ion_lab_energy(e);
  return 20 / (std::sqrt(lab) * (1 + lab)) + 30 * lab / pow(1 + lab / 3, 2.3);
}

double ion_backscatter(double e) {
  const double lab = ion_lab_energy(e);
  return (115 * pow(lab, -0.1) * pow(1 + 0.015 / lab, 0.6) - ion_elastic(e)) / 2;
}

}  // namespace fits

Process argon_process(CollisionKind kind, double (*fit)(double), double threshold = 0) {
  Process process;
  process.kind = kind;
  process.origin = "built-in argon";
  process.threshold = threshold;
  process.cross_section = tabulate([fit](double energy) { return 1e-20 * fit(energy); }, threshold);
  if (kind == CollisionKind::ionization) process.opal_width = fits::opal_width;
  return process;
}

}  // namespace

std::vector<Process> electrons_in_argon() {
  return {argon_process(CollisionKind::elastic, fits::elastic),
          argon_process(CollisionKind::excitation, fits::excitation, fits::excitation_threshold),
          argon_process(CollisionKind::ionization, fits::ionization, fits::ionization_threshold)};
}

std::vector<Process> argon_ions_in_argon() {
  return {argon_process(CollisionKind::elastic, fits::ion_elastic),
          argon_process(CollisionKind::backscatter, fits::ion_backscatter)};
}

}  // namespace sparsepic
