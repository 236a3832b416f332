#include "engine/commands/compare/variant.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "components/history.hpp"
#include "engine/api/errors.hpp"
#include "engine/io/result_row.hpp"
#include "engine/platform/stopwatch.hpp"
#include "engine/run/inspection.hpp"

namespace sparsepic {
namespace {

Sample probe(Simulation& simulation, const std::string& name, const Levels& levels) {
  const std::vector<Probe>& probes = simulation.plan().probes;
  const auto found = std::ranges::find(probes, name, &Probe::name);
  if (found == probes.end())
    throw InputError("compare needs systems.measure = \"totals\", which samples rho and E");
  return sample_probe(simulation, *found, levels);
}

Sample field_at_particles(Simulation& simulation) {
  Sample sample{{}, probe(simulation, "E", {}).least_scale};
  for (const std::vector<double>& axis : particle_field(simulation))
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

// As a fraction of the domain, by the shorter way round.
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
        largest = std::max(largest, a.mesh.has_walls(axis) ? apart : std::min(apart, 1 - apart));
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
  if (name != history_names::file) return;
  std::vector<std::string> cells;
  for (std::size_t end = 0; (end = lines.find('\n')) != std::string_view::npos;
       lines.remove_prefix(end + 1)) {
    split_cells(lines.substr(0, end), cells);
    if (cells.front() == history_names::step)  // the header comes again when the grids change
      energy_column_ = std::ranges::find(cells, history_names::total_energy) - cells.begin();
    else if (energy_column_ && *energy_column_ < cells.size())
      energies_[simulation.world().clock.step] = cell_number(cells[*energy_column_]);
  }
}

std::optional<double> Variant::energy_at(std::int64_t step) const {
  return energies_.contains(step) ? std::optional(energies_.at(step)) : std::nullopt;
}

bool have_same_particles(const World& a, const World& b) {
  const auto same_count = [](const Species& x, const Species& y) { return x.count == y.count; };
  return !a.is_open && !b.is_open &&
         std::equal(a.species.begin(), a.species.end(), b.species.begin(), b.species.end(), same_count) &&
         position_difference(a, b) < 1e-12;
}

Differences differences_between(Simulation& a, Simulation& b, bool same_particles) {
  const Levels levels = meet(a.scene().output.levels, b.scene().output.levels);
  Differences found;
  found.density = relative_difference(probe(a, "rho", levels), probe(b, "rho", levels));
  if (same_particles) {
    found.field = relative_difference(field_at_particles(a), field_at_particles(b));
    found.position = position_difference(a.world(), b.world());
  } else {
    found.field = relative_difference(probe(a, "E", levels), probe(b, "E", levels));
  }
  return found;
}

}  // namespace sparsepic
