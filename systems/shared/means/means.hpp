// The means over time: when they are taken, and what the walls, the average and the output hand each other.
#pragma once

#include <algorithm>
#include <set>

#include "components/components.hpp"
#include "engine/api/scene.hpp"
#include "systems/shared/means/energy_bins.hpp"
#include "systems/shared/splines/field_source.hpp"

namespace sparsepic {

// A part of a scene that asks for profiles. A window is the `steps` steps up to one that is written.
struct Averaging {
  static constexpr std::int64_t max_overlap = 16;

  std::int64_t every = 1, steps = 1;

  // How many windows that end on a multiple of `every` can be open at once.
  std::int64_t overlap() const { return (steps + every - 1) / every; }
  std::int64_t next_multiple(std::int64_t step) const { return (step + every - 1) / every * every; }
  std::int64_t window_start(std::int64_t written) const {
    return std::max<std::int64_t>(written - steps + 1, 0);
  }
  // The step after the last is judged as if the run went on, so that its checkpoint serves a longer one.
  bool samples(std::int64_t step, std::int64_t last_step) const {
    return step >= window_start(next_multiple(step)) ||
           (step >= window_start(last_step) && step <= last_step);
  }
  // Whether anything has been summed for this step before it begins. Where windows follow each other without
  // a gap, the events that led to a window's first step do not count, or no step would be free.
  bool has_sums_at(std::int64_t step, std::int64_t last_step) const {
    if (steps != every || every == 1) return samples(step, last_step);
    return step % every != 1 ||
           (last_step % every != 0 && step > window_start(last_step) && step <= last_step);
  }
};

inline std::int64_t profiles_every(const Scene& scene) {
  const auto* averaging = scene.part<Averaging>();
  return averaging == nullptr ? 0 : averaging->every;
}

// The sums over physical particles of 1, v, v^2 and q v.E, and over those born, of 1.
enum Moment : int {
  density_moment,
  flux_moment,
  square_moment = flux_moment + 3,
  power_moment,
  birth_moment,
  moment_count,
};

// A species' numbers are the nodal loads of each moment, and its energy spectra in physical particles a bin.
// What describes a step comes first, and then the events that led to it.
struct MeanLayout {
  std::size_t nodes = 0;  // of all the grids, one after the other
  std::size_t walls;

  explicit MeanLayout(const Mesh& mesh) : walls(mesh.has_walls() ? 2 * mesh.dimension : 0) {
    for (const Grid& grid : mesh.grids) nodes += grid.nodes();
  }

  static constexpr std::size_t volume_spectrum = 0;
  std::size_t loads(int moment) const { return EnergyBins::count + moment * nodes; }
  std::size_t wall_spectrum(std::size_t wall) const { return loads(moment_count) + wall * EnergyBins::count; }
  std::size_t events() const { return loads(birth_moment); }
  std::size_t size() const { return wall_spectrum(walls); }
};

// Where a grid starts among the nodes of all.
inline std::size_t first_node(const Mesh& mesh, int grid) {
  std::size_t first = 0;
  for (int g = 0; g < grid; ++g) first += mesh.grids[g].nodes();
  return first;
}

// The values of the species' `every` in rising order, with 1 always among them.
inline std::vector<std::int64_t> spans_of(const Scene& scene) {
  std::set<std::int64_t> spans{1};
  for (const SpeciesSpec& species : scene.species) spans.insert(species.every);
  return {spans.begin(), spans.end()};
}

// Births and impacts are kept apart by species, and by the span of the push that caused them, since those of
// a long push stand for that many steps.
inline int event_part(const Scene& scene, std::size_t span_index, std::size_t species) {
  return static_cast<int>(span_index * scene.species.size() + species);
}

namespace components {

// By event_part. Impacts are added in the step before one that is sampled, and in every long
// push. The average empties them.
inline constexpr Array<double> wall_spectra{"wall spectra", Table::run, [](const Mesh& mesh, int) {
                                              return 8 * MeanLayout(mesh).walls * EnergyBins::count;
                                            }};

// These hold the means of a step that is written, with events per unit time. A part is a species.
inline constexpr Array<double> species_means{
    "species means", Table::run, [](const Mesh& mesh, int) { return 8 * MeanLayout(mesh).size(); }};
// The potential of every grid, and then the field of every grid if the method has one.
inline constexpr Array<double> field_means{"field means", Table::run, [](const Mesh& mesh, int) {
                                             return 8 * MeanLayout(mesh).nodes *
                                                    (uses_slope(mesh) ? 1 : 1 + mesh.dimension);
                                           }};

}  // namespace components
}  // namespace sparsepic
