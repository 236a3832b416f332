#include "systems/collide/describe.hpp"
#include "engine/api/plan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "engine/io/result_row.hpp"
#include "systems/shared/sampling/peak_density.hpp"

namespace sparsepic {
namespace {

const std::string cross_section_file = "cross_sections.csv";
constexpr double highest_listed_energy = 1000;

// From 0.001 eV on, 40 to a decade.
std::vector<double> listed_energies() {
  std::vector<double> energies;
  for (int k = -120; k <= 120; ++k) energies.push_back(std::pow(10.0, k / 40.0));
  return energies;
}

// Of the cross section times the speed, with the energy where it lies.
std::pair<double, double> peak_rate(const Process& process, double mass, double gas_mass) {
  std::vector<double> energies = listed_energies();
  energies.insert(energies.end(), process.cross_section.energy.begin(), process.cross_section.energy.end());
  std::pair<double, double> peak{0, 0};
  for (const double energy : energies)
    if (energy <= highest_listed_energy)
      peak = std::max(peak, {process.cross_section(energy) *
                                 std::sqrt(2 * energy * si::elementary_charge * (1 / mass + 1 / gas_mass)),
                             energy});
  return peak;
}

// The cross section times the speed, at the root mean square of the relative speed at t = 0.
double starting_rate(const Process& process, const SpeciesSpec& species, const Gas& gas) {
  double square = 3 * si::boltzmann * gas.kelvin / gas.mass;
  for (const VectorExpression* speeds : {&species.thermal_speed, &species.drift})
    for (const Expression& speed : *speeds) square += speed.is_constant() ? std::pow(speed.value(), 2) : 0;
  return process.cross_section(square / (1 / species.mass + 1 / gas.mass) / 2 / si::elementary_charge) *
         std::sqrt(square);
}

std::string cross_section_table(const Scene& scene, const Collisions& collisions) {
  std::string text = "energy";
  for (std::size_t s = 0; s < scene.species.size(); ++s)
    for (const Process& process : collisions.by_species[s])
      text += fmt::format(",{}", csv_text(scene.species[s].name + "_" + process.name));
  for (const double energy : listed_energies()) {
    text += fmt::format("\n{:.6g}", energy);
    for (const std::vector<Process>& processes : collisions.by_species)
      for (const Process& process : processes) text += fmt::format(",{:.6g}", process.cross_section(energy));
  }
  return text + "\n";
}

}  // namespace

double peak_gas_density(const Gas& gas, const MeshShape& mesh) {
  return peak_density(gas.density, mesh).value;
}

void note_collisions(Setup& setup, const Collisions& collisions) {
  std::vector<double> densities;
  densities.reserve(collisions.gases.size());
  for (const Gas& gas : collisions.gases) {
    const PeakDensity peak = peak_density(gas.density, setup.mesh);
    densities.push_back(peak.value);
    if (!peak.warning.empty()) setup.warn(peak.warning);
  }
  for (std::size_t s = 0; s < collisions.by_species.size(); ++s) {
    if (collisions.by_species[s].empty()) continue;
    const SpeciesSpec& species = setup.scene.species[s];
    const double step = setup.scene.dt * static_cast<double>(species.every);
    constexpr std::array<double, 4> energies{0.1, 1, 10, 100};
    std::array<double, energies.size()> paths{};  // their inverses, at first
    double typical_rate = 0;
    for (const Process& process : collisions.by_species[s]) {
      typical_rate += densities[process.gas] * starting_rate(process, species, collisions.gases[process.gas]);
      const auto [rate, energy] = peak_rate(process, species.mass, collisions.gases[process.gas].mass);
      setup.note(
          fmt::format("{} {}: from {}; threshold {:.5g} eV; peak rate below {:g} eV {:.3g} per second "
                      "({:.2g} per step), at {:.3g} eV",
                      species.name, process.name, process.origin, process.threshold, highest_listed_energy,
                      rate * densities[process.gas], rate * densities[process.gas] * step, energy));
      for (std::size_t k = 0; k < energies.size(); ++k)
        paths[k] += densities[process.gas] * process.cross_section(energies[k]);
    }
    if (typical_rate * step > 1)
      setup.warn(fmt::format(
          "a typical particle of '{}' would collide {:.3g} times per step, but can do so only once; check "
          "the gas's pressure or density, or keep time.dt{} below {:.2g} s",
          species.name, typical_rate * step, species.every > 1 ? " times 'every'" : "", 0.09 / typical_rate));
    for (double& path : paths) path = 1 / path;
    setup.note(fmt::format("the mean free path of {} in the densest gas is {:.3g} m at {:g} eV", species.name,
                           fmt::join(paths, ", "), fmt::join(energies, ", ")));
  }
}

void add_cross_section_file(Setup& setup, const Collisions& collisions) {
  setup.add_output(cross_section_file);
  TableDescription table{
      "cross_sections",
      "energy",
      {{"energy", {.unit = "particle energy", .label = "centre-of-mass energy", .is_logarithmic = true}}}};
  for (std::size_t s = 0; s < collisions.by_species.size(); ++s)
    for (const std::string& name = setup.scene.species[s].name;
         const Process& process : collisions.by_species[s])
      table.columns.push_back({name + "_" + process.name,
                               {.unit = "cross section",
                                .group = "Cross sections of " + name,
                                .label = process.name,
                                .species = name,
                                .is_logarithmic = true}});
  setup.plan().tables.push_back(table);
  setup.add_task("table", {}, [&scene = setup.scene, &collisions](const Context& context) {
    if (context.clock().stage == Stage::fields)
      context.output().write(cross_section_file, cross_section_table(scene, collisions));
  });
}

}  // namespace sparsepic
