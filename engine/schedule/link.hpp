// A particle task as one link of a pass.
#pragma once

#include <cstdint>

#include "engine/api/task.hpp"

namespace sparsepic {

// A bit for each slot of the columns that some tasks use, change, and make from nothing.
struct ColumnSlots {
  std::uint64_t used = 0, changed = 0, created_scratch = 0;

  ColumnSlots() = default;
  explicit ColumnSlots(const Task& task) { add(task); }

  void add(const Task& task) {
    for (const Use& use : task.access.uses)
      for (int axis = 0; use.component.slot >= 0 && axis < use.component.axes; ++axis) {
        if (!use.covers(use.component, axis)) continue;
        const std::uint64_t bit = std::uint64_t{1} << (use.component.slot + axis);
        used |= bit;
        if (use.changes()) changed |= bit;
        if (use.mode == Mode::write && use.component.table == Table::scratch) created_scratch |= bit;
      }
  }
};

struct Link {
  const Task* task;
  std::size_t timer;  // the place in the chain that its time counts for
  ColumnSlots slots{*task};
  Clock clock{};

  ParticleWork& work() const { return *task->particle_work; }
};

}  // namespace sparsepic
