// The fields that a chunk's particles feel, whichever systems made them.
//
// A column exists only where some task writes it. Elsewhere E is zero, and B is the scene's uniform one.
#pragma once

#include "engine/api/plan.hpp"
#include "systems/shared/chunks/locator.hpp"

namespace sparsepic {

// A column's worth of values for each axis.
struct AxisRows {
  alignas(64) std::array<std::array<double, chunk_size>, 3> rows;

  ReadAxes axes() const { return {rows[0].data(), rows[1].data(), rows[2].data()}; }
};

inline bool has_magnetic_column(const Setup& setup) {
  return setup.is_written(components::magnetic, 0) || setup.is_written(components::magnetic, 1) ||
         setup.is_written(components::magnetic, 2);
}

class LocalFields {
 public:
  explicit LocalFields(const Scene& scene);

  // Adds what a task must declare to call both of the following.
  static Access& declare(Access& access) {
    return access.reads_if_present(components::electric).reads_if_present(components::magnetic);
  }
  // The axes from `axes` on are not looked for, and are zero.
  static ReadAxes electric(const Chunk& chunk, int axes = 3);
  // All null if there is no magnetic field.
  ReadAxes magnetic(const Chunk& chunk) const;

 private:
  AxisRows uniform_;
  bool has_uniform_ = false;
};

}  // namespace sparsepic
