#pragma once

#include <map>
#include <optional>

#include "engine/run/simulation.hpp"

namespace sparsepic {

// One side of a comparison: a run that keeps its total energies, and writes no file.
class Variant : private Output {
 public:
  Variant(const SceneSource& source, const Registry& registry, Isa isa);

  Simulation simulation;
  double stepping_seconds = 0;

  const Scene& scene() const { return simulation.scene(); }
  void advance_to(std::int64_t step);
  // A step's energy is known once the next has been taken, or the run finished.
  std::optional<double> energy_at(std::int64_t step) const;

 private:
  void append(const std::string& name, std::string_view lines) override;

  std::optional<std::size_t> energy_column_;
  std::map<std::int64_t, double> energies_;
};

// Each is the largest difference, relative to the larger of the values' own size and their natural scale.
struct Differences {
  double density = 0, field = 0;
  std::optional<double> position, energy;
};

// Of two runs that have not yet taken a step.
bool have_same_particles(const World& a, const World& b);

// As the two stand now; without the energy. With the same particles, E is taken at each of them, so that the
// gather counts too, and otherwise on the regular grid.
Differences differences_between(Simulation& a, Simulation& b, bool same_particles);

}  // namespace sparsepic
