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

// The table of one species' particles.
struct Species {
  std::string name;
  double charge = -1;
  double mass = 1;
  std::size_t count = 0;
  double weight_scale = 1;  // a particle's weight is this, times its entry in the weight column if any
  double total_weight = 0;
  std::uint64_t reorderings = 0;  // counts sorts, for whoever caches by row

  std::array<Buffer<double>, components::slot_count> columns;  // by slot; an unused one is empty
  Buffer<std::uint64_t> id;                                    // the row at loading

  Buffer<double>& column(const Column& which, int axis = 0) { return columns[which.slot + axis]; }
  const Buffer<double>& column(const Column& which, int axis = 0) const { return columns[which.slot + axis]; }
};

// Takes a coordinate into [0, cells), where cells is a power of two.
inline double wrap_position(double u, double cells) {
  const double wrapped = u - cells * std::floor(u / cells);
  return wrapped < cells ? wrapped : 0;  // a tiny negative u rounds up to `cells`
}

}  // namespace sparsepic
