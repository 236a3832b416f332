#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <string>

#include "components/buffer.hpp"
#include "components/components.hpp"

namespace sparsepic {

// Columns are padded to a multiple of the widest vector.
constexpr std::size_t row_padding = 8;
constexpr std::size_t padded_rows(std::size_t count) {
  return (count + row_padding - 1) / row_padding * row_padding;
}

struct SpeciesInfo {
  std::string name;
  std::size_t index = 0;  // its place in the scene
  double charge = -1;
  double mass = 1;

  // This rank holds the particles with ids from first_id to first_id + count - 1, in any order.
  std::size_t count = 0;
  std::uint64_t first_id = 0;
  std::uint64_t total_count = 0;

  bool has_weights = false;
  double weight_scale = 1;  // a particle's weight is this, times its entry in the weight column if any
  double total_weight = 0;  // over all ranks
  double loaded_velocity_time = 0;  // when the velocities were taken, relative to the positions
  std::uint64_t reorderings = 0;    // counts sorts, for whoever caches by row
};

// The table of one species' particles.
struct Species : SpeciesInfo {
  std::array<Buffer<double>, components::slot_count> columns;  // by slot; an unused one is empty
  Buffer<std::uint64_t> id;                                    // the place in the order loaded

  Buffer<double>& column(const Column& which, int axis = 0) { return columns[which.slot + axis]; }
  const Buffer<double>& column(const Column& which, int axis = 0) const { return columns[which.slot + axis]; }
};

// Takes a coordinate into [0, cells), where cells is a power of two.
inline double wrap_position(double u, double cells) {
  const double wrapped = u - cells * std::floor(u / cells);
  return wrapped < cells ? wrapped : 0;  // a tiny negative u rounds up to `cells`
}

}  // namespace sparsepic
