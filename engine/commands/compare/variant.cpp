#include "engine/commands/compare/variant.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <sstream>

#include "engine/platform/stopwatch.hpp"

namespace sparsepic {
namespace {

Sample probe(Simulation& simulation, const std::string& name, int level) {
  const std::vector<Probe>& probes = simulation.plan().probes;
  return simulation.sample(
      *std::find_if(probes.begin(), probes.end(), [&](const Probe& p) { return p.name == name; }), level);
}

Sample field_at_particles(Simulation& simulation) {
  Sample sample{{}, probe(simulation, "E", 1).least_scale};
  for (const std::vector<double>& axis : simulation.particle_field())
    sample.values.insert(sample.values.end(), axis.begin(), axis.end());
  return sample;
}

double relative_difference(const Sample& a, const Sample& b) {
  double largest = 0, scale = a.least_scale;
  for (std::size_t i = 0; i < a.values.size(); ++i) {
    const double difference = std::abs(a.values[i] - b.values[i]);
    if (std::isnan(difference)) return INFINITY;
    largest = std::max(largest, difference);
    scale = std::max(scale, std::abs(a.values[i]));
  }
  return largest > 0 ? largest / scale : 0;
}

// As a fraction of the box, by the shorter way round.
double position_difference(const World& a, const World& b) {
  double largest = 0;
  for (std::size_t s = 0; s < a.species.size(); ++s) {
    const Species &first = a.species[s], &second = b.species[s];
    std::vector<double> by_id(first.count);
    for (int axis = 0; axis < a.mesh.dimension; ++axis) {
      for (std::size_t row = 0; row < first.count; ++row)
        by_id[first.id[row]] = first.column(components::position, axis)[row] / a.mesh.finest_cells();
      for (std::size_t row = 0; row < second.count; ++row) {
        const double apart = std::abs(by_id[second.id[row]] -
                                      second.column(components::position, axis)[row] / b.mesh.finest_cells());
        largest = std::max(largest, std::min(apart, 1 - apart));
      }
    }
  }
  return largest;
}

}  // namespace

Variant::Variant(const SceneSource& source, const Registry& registry, Isa isa)
    : simulation(source, registry, isa) {
  simulation.world().output = this;
}

void Variant::advance_to(std::int64_t step) {
  const Stopwatch stopwatch;
  while (simulation.world().clock.step < step) simulation.step();
  stepping_seconds += stopwatch.seconds();
}

void Variant::append(const std::string& name, std::string_view lines) {
  if (name != "history.csv") return;
  constexpr int energy_column = 4;
  std::size_t start = lines.starts_with("step") ? lines.find('\n') + 1 : 0;
  for (int column = 0; column < energy_column; ++column) start = lines.find(',', start) + 1;
  std::from_chars(lines.data() + start, lines.data() + lines.size(),
                  energies_[simulation.world().clock.step]);
}

std::optional<double> Variant::energy_at(std::int64_t step) const {
  return energies_.contains(step) ? std::optional(energies_.at(step)) : std::nullopt;
}

bool have_same_particles(const World& a, const World& b) {
  const auto same_count = [](const Species& x, const Species& y) { return x.count == y.count; };
  return std::equal(a.species.begin(), a.species.end(), b.species.begin(), b.species.end(), same_count) &&
         position_difference(a, b) < 1e-12;
}

Differences differences_between(Simulation& a, Simulation& b, bool same_particles) {
  const int level = std::min(a.scene().output.level, b.scene().output.level);
  Differences found;
  found.density = relative_difference(probe(a, "rho", level), probe(b, "rho", level));
  if (same_particles) {
    found.field = relative_difference(field_at_particles(a), field_at_particles(b));
    found.position = position_difference(a.world(), b.world());
  } else {
    found.field = relative_difference(probe(a, "E", level), probe(b, "E", level));
  }
  return found;
}

}  // namespace sparsepic
