#pragma once

#include <optional>
#include <string>

#include "engine/run/grid_record.hpp"
#include "engine/run/stepper.hpp"

namespace sparsepic {

// Asks the system that chooses grids, when a look is due, and decides whether the run takes other ones.
class GridChanges {
 public:
  GridChanges(const Blueprint& blueprint, World& world);

  GridRecord record;
  double seconds = 0;  // in looks at the particles, and in changes of grids

  bool are_automatic() const { return (scene_.features & with_auto_grids) != 0; }
  Mesh mesh_of(const GridRecord::Use& use) const;
  // Whether the next step is the first whose grids depend on where the run ends.
  bool is_at_fork(const Plan& plan) const;
  // Returns whether the record now ends with other grids, to which the run must change.
  bool revise(const Stepper& stepper);
  // On fixed grids. It changes no result, and returns advice once in a run at most.
  std::optional<std::string> seek_advice(const Stepper& stepper);

 private:
  bool is_look_due(const Stepper& stepper) const;
  GridChoice look(const Plan& plan);
  std::optional<GridRecord::Use> better_grids(const Plan& plan);
  bool fits_in_memory(const GridRecord::Use& use) const;

  const Blueprint& blueprint_;
  const Scene& scene_;
  World& world_;
};

}  // namespace sparsepic
