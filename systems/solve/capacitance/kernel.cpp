#include "systems/solve/capacitance/kernel.hpp"

#include "systems/shared/simd/simd.hpp"

namespace sparsepic {
namespace {

// A block of the result that stays in registers.
template <std::size_t Rows, std::size_t Batches>
void combine_block(const BoxKernels::Weights& weights, const double* const* rows, std::size_t terms,
                   std::size_t column, std::size_t width, double* out) {
  simd::Batch sums[Rows][Batches];
  for (auto& row : sums)
    for (simd::Batch& sum : row) sum = 0;
  for (std::size_t k = 0; k < terms; ++k)
    for (std::size_t r = 0; r < Rows; ++r) {
      const simd::Batch weight(weights.values[r * weights.across + k * weights.along]);
      for (std::size_t b = 0; b < Batches; ++b)
        sums[r][b] += weight * simd::load(rows[k] + column + b * simd::lanes);
    }
  for (std::size_t r = 0; r < Rows; ++r)
    for (std::size_t b = 0; b < Batches; ++b)
      simd::store(out + r * width + column + b * simd::lanes, sums[r][b]);
}

template <std::size_t Rows>
void combine_strip(const BoxKernels::Weights& weights, const double* const* rows, std::size_t terms,
                   std::size_t width, double* out) {
  constexpr std::size_t batches = Rows == 1 || simd::lanes == 8 ? 4 : 2;
  std::size_t column = 0;
  for (; column + batches * simd::lanes <= width; column += batches * simd::lanes)
    combine_block<Rows, batches>(weights, rows, terms, column, width, out);
  for (; column < width; column += simd::lanes)
    combine_block<Rows, 1>(weights, rows, terms, column, width, out);
}

[[gnu::flatten]] void combine_rows(const BoxKernels::Weights& weights, const double* const* rows,
                                   std::size_t terms, std::size_t width, std::size_t count, double* out) {
  const auto from = [&](std::size_t r) {
    return BoxKernels::Weights{weights.values + r * weights.across, weights.across, weights.along};
  };
  std::size_t r = 0;
  for (; r + 4 <= count; r += 4) combine_strip<4>(from(r), rows, terms, width, out + r * width);
  for (; r < count; ++r) combine_strip<1>(from(r), rows, terms, width, out + r * width);
}

[[gnu::flatten]] double dot_of_rows(const double* a, const double* b, std::size_t width) {
  simd::Batch even(0.0), odd(0.0);
  std::size_t i = 0;
  for (; i + 2 * simd::lanes <= width; i += 2 * simd::lanes) {
    even += simd::load(a + i) * simd::load(b + i);
    odd += simd::load(a + i + simd::lanes) * simd::load(b + i + simd::lanes);
  }
  if (i < width) even += simd::load(a + i) * simd::load(b + i);
  const simd::Vector<simd::lanes> both = (even + odd).data;
  double sum = 0;
  for (std::size_t lane = 0; lane < simd::lanes; ++lane) sum += both[lane];
  return sum;
}

[[gnu::flatten]] void eliminate_columns(const BoxKernels::Columns& columns, std::size_t first,
                                        std::size_t width, double* values) {
  using simd::load, simd::store;
  const std::size_t stride = columns.stride, last_row = (columns.rows - 1) * stride;
  const double* const inverse = columns.inverse_pivots;
  const simd::Batch factor(columns.factor);
  const auto along = [&](std::size_t row, const auto& body) {
    for (std::size_t i = row + first; i < row + first + width; i += simd::lanes) store(values + i, body(i));
  };
  along(0, [&](std::size_t i) { return load(inverse + i) * factor * load(values + i); });
  for (std::size_t row = stride; row <= last_row; row += stride)
    along(row, [&](std::size_t i) {
      return load(inverse + i) * (factor * load(values + i) + load(values + i - stride));
    });
  for (std::size_t row = last_row; row > 0; row -= stride)
    along(row - stride,
          [&](std::size_t i) { return load(values + i) + load(inverse + i) * load(values + i + stride); });
  if (columns.round_period == nullptr) return;
  for (std::size_t i = first; i < first + width; i += simd::lanes) {
    const simd::Batch gap = load(values + i) - load(values + last_row + i);
    for (std::size_t entry = i; entry <= last_row + i; entry += stride)
      store(values + entry, load(values + entry) - gap * load(columns.round_period + entry));
  }
}

}  // namespace

template <Isa>
BoxKernels box_kernels() {
  return {combine_rows, dot_of_rows, eliminate_columns};
}

template BoxKernels box_kernels<simd::isa>();

}  // namespace sparsepic
