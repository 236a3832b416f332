#pragma once

#include <cstddef>

#include "engine/api/isa.hpp"

namespace sparsepic {

// Every row that these work along is a multiple of this long.
constexpr std::size_t wave_padding = 8;
constexpr std::size_t padded_width(std::size_t count) {
  return (count + wave_padding - 1) / wave_padding * wave_padding;
}

struct BoxKernels {
  // Sets each of `count` rows of `out` to a sum of the given rows: weights[r * across + k * along] of the
  // k-th.
  struct Weights {
    const double* values;
    std::size_t across, along;
  };
  void (*combine_rows)(const Weights& weights, const double* const* rows, std::size_t terms,
                       std::size_t width, std::size_t count, double* out);
  double (*dot)(const double* a, const double* b, std::size_t width);

  // Solves a tridiagonal system, whose neighbours weigh -1, down each of `width` columns of a table.
  struct Columns {
    const double* inverse_pivots;
    const double* round_period;  // what the gap between the two ends takes off each entry; null between walls
    std::size_t rows, stride;
    double factor;  // of the right-hand side
  };
  void (*eliminate)(const Columns& columns, std::size_t first, std::size_t width, double* values);
};

template <Isa>
BoxKernels box_kernels();

}  // namespace sparsepic
